// Short runs of the installed command, which are nearly all start-up.

import { openVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { installedBare, installedEmpty, installedTuck } from "./installed.ts";
import { compare, type Row } from "./row.ts";
import { inTurns, timed } from "./timing.ts";

const ROUNDS = 41;
const SITES = Array.from({ length: 10 }, (_, i) => `site${i}`);
const PASSWORD = "hunter2-hunter2";

export async function measureStartup(): Promise<Row[]> {
  using box = new Sandbox();
  const tuck = await installedTuck(box);
  const [bare, empty] = [await installedBare(box), await installedEmpty(box)];
  const { identity } = await keyPair();
  const [key, keyVault] = [box.file("key", identity), box.path("key.age")];
  await fill(box.vault, { passphrase: PASSPHRASE });
  await fill(keyVault, { identities: [identity] });
  box.env.TUCK_TOKEN = /=(\w+)/.exec(await box.ok(["unlock"]))![1];
  await using _ = await passStore(box);

  const secret = `${PASSWORD}\n`;
  const env = Object.fromEntries(SITES.map((name) => [name.toUpperCase(), `tuck://${name}`]));
  const stdin = "protocol=https\nhost=site0.example\n\n";
  const [plain, nothing, version, get, keyGet, bareGet, pass, run, credential] = await inTurns(
    ROUNDS,
    () => timed(box, [Deno.execPath(), "run", box.path("empty.ts")], ""),
    () => timed(box, [empty], ""),
    () => timed(box, [tuck, "--version"], "\n"),
    () => timed(box, [tuck, "get", "site0"], secret),
    () => timed(box, [tuck, "--vault", keyVault, "-i", key, "get", "site0"], secret),
    () => timed(box, [bare, keyVault, key], "}\n\n"),
    () => timed(box, ["pass", "show", "site0"], secret),
    () => timed(box, [tuck, "run", "--", "true"], "", { env }),
    () => timed(box, [tuck, "credential", "get"], `password=${secret}`, { stdin }),
  );
  return [
    compare("`--version`", version.ms, "`deno run empty.ts`", plain.ms, 1.3),
    compare("`--version`", version.ms, "empty script, installed", nothing.ms, 1.3),
    compare("unlocked `get`", get.ms, "`pass show`", pass.ms, 2),
    compare("unlocked `get`", get.ms, "bare script", bareGet.ms, 1.15),
    compare("`get` with a key", keyGet.ms, "bare script", bareGet.ms),
    compare("unlocked `run`, ten references", run.ms, "`get`", get.ms, 1.2),
    compare("unlocked `credential get`", credential.ms, "`get`", get.ms, 1.2),
  ];
}

async function fill(...where: Parameters<typeof openVault>): Promise<void> {
  await (await openVault(...where)).update((entries) => {
    for (const name of SITES) {
      entries.add(name, { username: "ada", password: PASSWORD, url: `https://${name}.example` });
    }
  });
}

/** Disposal ends its gpg agent. */
async function passStore(box: Sandbox): Promise<AsyncDisposable> {
  Object.assign(box.env, { GNUPGHOME: box.path("gpg"), PASSWORD_STORE_DIR: box.path("store") });
  // The key has no passphrase, so that pass is at its fastest: the agent would stretch a cached one.
  await box.shell(
    `mkdir -m 700 gpg; gpg --batch --passphrase '' --quick-gen-key bench future-default default never
     pass init bench; echo ${PASSWORD} | pass insert -e site0`,
  );
  return { [Symbol.asyncDispose]: async () => void await box.shell("gpgconf --kill all") };
}
