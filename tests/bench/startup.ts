// Short runs of the installed command, which are nearly all start-up.

import { openVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { installedBare, installedEmpty, installedTuck } from "./installed.ts";
import { compare, type Row } from "./row.ts";
import { inTurns, timed } from "./timing.ts";

const ROUNDS = 41;
const SITES = Array.from({ length: 1000 }, (_, i) => `site${i}`);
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
  const globalVault = ["--vault", box.file("global.age", box.bytes())];
  // The real keyctl, in place of the sandbox's stand-in. `tuck lock` takes the key out again.
  box.env.PATH = Deno.env.get("PATH")!;
  const unlock = [tuck, "unlock", "--global", ...globalVault];
  await timed(box, unlock, "", { stdin: PASSPHRASE });
  await using _lock = {
    [Symbol.asyncDispose]: async () => void await timed(box, [tuck, "lock", ...globalVault], ""),
  };
  await using _ = await passStore(box);

  const secret = `${PASSWORD}\n`;
  const [plain, nothing, version, get, globalGet, keyGet, bareGet, pass] = await inTurns(
    ROUNDS,
    () => timed(box, [Deno.execPath(), "run", box.path("empty.ts")], ""),
    () => timed(box, [empty], ""),
    () => timed(box, [tuck, "--version"], "\n"),
    () => timed(box, [tuck, "get", "site0"], secret),
    () => timed(box, [tuck, ...globalVault, "get", "site0"], secret, { env: { TUCK_TOKEN: "" } }),
    () =>
      timed(box, [tuck, "--vault", keyVault, "-i", key, "get", "site0"], secret, {
        env: { TUCK_TOKEN: "" },
      }),
    () => timed(box, [bare, keyVault, key], "}\n\n"),
    () => timed(box, ["pass", "show", "site0"], secret),
  );
  return [
    compare("`--version`", version.ms, "`deno run empty.ts`", plain.ms, 1.3),
    compare("`--version`", version.ms, "empty script, installed", nothing.ms, 1.3),
    compare("`get` in an unlocked shell", get.ms, "`pass show`", pass.ms, 1.5),
    compare("`get` under a global unlock", globalGet.ms, "`pass show`", pass.ms, 1.5),
    compare("`get` with a key", keyGet.ms, "bare script", bareGet.ms),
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
