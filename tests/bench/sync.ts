import assert from "node:assert/strict";
import { generatePassword, openVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { run, Sandbox } from "../support/cli.ts";
import { installedTuck } from "./installed.ts";
import { compare, type Row } from "./row.ts";
import { inTurns, timed } from "./timing.ts";

const ENTRIES = 10_000;
const ROUNDS = 11;

export async function measureSync(): Promise<Row[]> {
  using box = new Sandbox();
  const tuck = await installedTuck(box);
  const { identity } = await keyPair();
  box.env.TUCK_IDENTITY = box.file("key", identity);
  box.file(".gitconfig", "[user]\nname = bench\nemail = bench@localhost\n");
  const open = (folder: string) =>
    openVault(box.path(`${folder}/vault.age`), { identities: [identity] });
  const sh = async (script: string) => {
    const { code, stdout, stderr } = await run(["sh", "-ec", script], {
      env: box.env,
      cwd: box.folder,
    });
    assert.equal(code, 0, stderr);
    return stdout;
  };
  let count = 0;
  const edit = async (folder: string) =>
    (await open(folder)).update((entries) => entries.set(`site-${count++}`, { notes: "changed" }));
  const sync = (folder: string) => timed(box, [tuck, "sync", "--vault", `${folder}/vault.age`], "");

  await sh(
    "for r in tuck git; do git init -q --bare -b main $r.git; git clone -q $r.git $r-a; git clone -q $r.git $r-b; done",
  );
  await (await open("tuck-a")).update((entries) => {
    for (let i = 0; i < ENTRIES; i++) {
      const [url, username] = [`https://site-${i}.example/login`, `user-${i}@example.com`];
      entries.add(`site-${i}`, { url, username, password: generatePassword() });
    }
  });
  await sync("tuck-a");
  await sync("tuck-b");
  const kilobytes = async () => parseInt(await sh("git -C tuck.git gc -q; du -sk tuck.git"));
  const before = await kilobytes();
  const [ours, plain] = await inTurns(ROUNDS, async () => {
    await edit("tuck-b");
    await sync("tuck-b");
    await edit("tuck-a");
    return await sync("tuck-a");
  }, async () => {
    // git cannot merge the file, so it gets the same two new versions one after the other.
    await sh(
      `cd git-b; git pull -q || true; cp ../tuck-b/vault.age .; git add .; git commit -qm b; git push -q origin HEAD:main`,
    );
    const script =
      "cd git-a; git pull -q origin main; cp ../tuck-a/vault.age .; git commit -qam a; git push -q origin HEAD:main";
    return await timed(box, ["sh", "-ec", script], "");
  });
  const growth = (await kilobytes() - before) * 1024 / (2 * (ROUNDS + 1));
  const { size } = Deno.statSync(box.path("tuck-a/vault.age"));

  for (const [folder, members] of [["one", 1], ["many", 100]] as const) {
    await sh(`mkdir ${folder}; cp tuck-a/vault.age ${folder}`);
    const keys = await Promise.all(Array.from({ length: members - 1 }, () => keyPair()));
    const list = box.file("keys", keys.map(({ recipient }) => recipient).join("\n"));
    if (members > 1) {
      await timed(box, [tuck, "keys", "add", list, "--vault", `${folder}/vault.age`], "");
    }
  }
  const save = (folder: string) => () =>
    timed(box, [tuck, "add", `new-${count++}`, "-g", "--vault", `${folder}/vault.age`], "");
  const [many, one] = await inTurns(ROUNDS, save("many"), save("one"));
  return [
    compare(
      "`sync` of 10,000 entries, news on both sides",
      ours.ms,
      "git pull, commit, push",
      plain.ms,
      1.2,
    ),
    {
      work: "repository growth for each pushed change",
      tuck: `${(growth / 1e6).toFixed(2)} MB`,
      peer: `the vault ${(size / 1e6).toFixed(2)} MB`,
      ratio: growth / size,
      target: "",
    },
    compare("`add` to 10,000 entries, 100 members", many.ms, "one member", one.ms, 2),
  ];
}
