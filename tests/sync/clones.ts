// Machines are sandboxes, and the remote is a bare repository on disk.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { encrypt } from "../../lib/age/mod.ts";
import { AccessLog, EntryTable } from "../../lib/entries/mod.ts";
import { RecordFile } from "../../lib/vault/records/record_file.ts";
import { openVault, type VaultOptions, WrongKeyError } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE, PERMISSIONS, run, Sandbox } from "../support/cli.ts";
import { missing } from "../support/programs.ts";

export const permissions = [...PERMISSIONS, "--allow-run=git"];
export const needsGit = { ignore: missing("git") };
export const NAMED = "-c user.name=test -c user.email=test@localhost";

/** Runs a script in the vault's folder. */
export async function git(box: Sandbox, script: string) {
  const { code, stdout, stderr } = await run(["sh", "-ec", script], {
    cwd: box.path("data"),
    env: box.env,
  });
  assert.equal(code, 0, stderr);
  return stdout;
}

/** Two machines that each began their own vault, if they have lines, and an empty remote. */
export async function machines(first: string[] = [], second: string[] = []) {
  const [a, b] = [await Sandbox.with(...first), await Sandbox.with(...second)];
  const remote = a.path("remote.git");
  for (const box of [a, b]) Deno.mkdirSync(box.path("data"), { recursive: true });
  await git(
    a,
    `git init -q --bare ${remote}; git init -q -b main; git remote add origin ${remote}`,
  );
  await git(b, `git init -q -b master; git remote add origin ${remote}`);
  return { a, b, remote, [Symbol.dispose]: () => [a, b].forEach((box) => box[Symbol.dispose]()) };
}

type Pair = Awaited<ReturnType<typeof machines>>;

/** Runs `make` once for all the tests of a file, and gives each of them a copy of its machines. */
export function fixture<T extends Pair>(make: () => Promise<T>) {
  let making: Promise<T> | undefined;
  addEventListener("unload", () => original?.[Symbol.dispose]());
  let original: T | undefined;
  return async () => {
    const old = original = await (making ??= make());
    const [a, b] = [new Sandbox(), new Sandbox()];
    const moved = (text: string) =>
      text.replaceAll(old.a.folder, a.folder).replaceAll(old.b.folder, b.folder);
    for (const [from, to] of [[old.a, a], [old.b, b]]) {
      assert.equal((await run(["cp", "-a", `${from.folder}/.`, to.folder])).code, 0);
      Object.assign(to.env, JSON.parse(moved(JSON.stringify(from.env))));
      to.file("data/.git/config", moved(Deno.readTextFileSync(to.path("data/.git/config"))));
      // The machine's record goes by the vault's path.
      const [record, renamed] = [from, to].map(({ vault }) =>
        new RecordFile(to.path(".local/state/tuck/records"), vault).path
      );
      if (existsSync(record)) Deno.renameSync(record, renamed);
    }
    return {
      ...old,
      a,
      b,
      remote: moved(old.remote),
      [Symbol.dispose]: () => [a, b].forEach((box) => box[Symbol.dispose]()),
    };
  };
}

/** Two machines that have both synced a vault under PASSPHRASE, which holds `one`. */
export const synced = fixture(async () => {
  const pair = await machines(["one 1"]);
  await sync(pair.a);
  await sync(pair.b);
  return pair;
});

/** Gives a machine a key of its own, which it uses from then on. */
export async function giveKey(box: Sandbox) {
  const key = await keyPair();
  box.env.TUCK_IDENTITY = box.file(`${key.recipient}.key`, key.identity);
  return { ...key, file: box.env.TUCK_IDENTITY };
}

/** Two machines with a key each, which share a vault that holds `one`. */
export const sharing = fixture(async () => {
  const pair = await machines();
  const [keyA, keyB] = [await giveKey(pair.a), await giveKey(pair.b)];
  const vault = await openVault(pair.a.vault, { identities: [keyA.identity] });
  await vault.update((entries) => entries.append("one 1"));
  await vault.addMember(keyB.recipient, { name: "desk" });
  await sync(pair.a);
  await sync(pair.b);
  return { ...pair, keyA, keyB };
});

/** Runs tuck with git allowed, expects an exit code, and gives stderr. */
export async function tuck(box: Sandbox, args: string[], answers = [PASSPHRASE], code = 0) {
  const stdin = answers.join("\n");
  const result = await box.tuck([...args, "--work-factor", "4"], { permissions, stdin });
  assert.equal(result.code, code, result.stderr);
  return result.stderr;
}

export const sync = (box: Sandbox, ...answers: string[]) =>
  tuck(box, ["sync"], answers.length > 0 ? answers : undefined);

export const append = async (box: Sandbox, line: string, passphrase?: string) =>
  (await box.open(passphrase)).update((entries) => entries.append(line));

export const names = async (box: Sandbox, passphrase?: string) =>
  (await box.open(passphrase)).names().sort();

/** For each commit of the remote, the latest first: the names that `options` can read in it. */
export async function readable(pair: { a: Sandbox; remote: string }, options: VaultOptions) {
  const { a, remote } = pair;
  const found = [];
  for (const commit of (await git(a, `git -C ${remote} rev-list --all`)).trim().split("\n")) {
    const path = a.file("copy.age", await git(a, `git -C ${remote} show ${commit}:vault.age`));
    found.push(
      await openVault(path, options).then(
        (vault) => vault.names().sort().join(" "),
        (error) => error instanceof WrongKeyError ? undefined : Promise.reject(error),
      ),
    );
  }
  return found;
}

/** A vault that anyone can make from public keys, with a log of its own if `withLog`. */
export async function forgery(recipients: string[], withLog = true) {
  const entries = new EntryTable(new TextEncoder().encode("one forged\n"));
  if (withLog) entries.access = AccessLog.begin().with(recipients.map((add) => ({ add })));
  return (await encrypt(entries.plaintext(), recipients)).file;
}

/** The remote's host commits a file. */
export async function hostCommits(
  pair: { a: Sandbox; remote: string },
  name: string,
  content: string | Uint8Array,
) {
  const { a, remote } = pair;
  await git(a, `rm -rf ../host; git clone -qb main ${remote} ../host`);
  a.file(`host/${name}`, content);
  await git(a, `cd ../host; git add .; git ${NAMED} commit -qm host; git push -q`);
}

/** Every name in a vault, with its password. */
export async function passwords(path: string, options: VaultOptions) {
  const entries = (await openVault(path, options)).list();
  return Object.fromEntries(entries.map(({ name, fields }) => [name, fields.password]));
}

/** The options that open a vault with this key. */
export const as = ({ identity }: { identity: string }) => ({ identities: [identity] });
