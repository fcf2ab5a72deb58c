// The recipes in docs/keys.md and docs/programs.md, run as they are written.

import assert from "node:assert/strict";
import { openVault } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { ROOT, Sandbox } from "../support/cli.ts";
import { KEY_PASSPHRASE, sshKey, underPassphrase } from "../support/keys.ts";
import { missing } from "../support/programs.ts";

const permissions = ["-RWE", "--allow-run", "--deny-net"];

/** The page's block of shell that holds `words`. */
function recipe(page: string, words: string) {
  const blocks = Deno.readTextFileSync(`${ROOT}docs/${page}.md`).matchAll(/```sh\n(.*?)```/gs);
  return `set -e\n${[...blocks].find(([, code]) => code.includes(words))![1]}`;
}

/** A sandbox whose vault opens with the key in TUCK_IDENTITY. */
async function withKey(name: string, fields: Record<string, string>) {
  const box = new Sandbox();
  const { identity } = await keyPair();
  const vault = await openVault(box.vault, { identities: [identity] });
  await vault.update((entries) => entries.add(name, fields));
  box.env.TUCK_IDENTITY = box.file("key", identity);
  return box;
}

Deno.test("the recipe for CI gives the command its secrets, and not the key", async () => {
  using box = await withKey("work/db", { username: "ada", password: "hunter2" });
  box.file("deploy", '#!/bin/sh\necho "$DB_PASSWORD ${#DB_USER} ${VAULT_KEY-none}"', 0o700);
  const script = `${recipe("programs", "cat >app.env")}
    export VAULT_KEY=$(cat key); rm key; ${recipe("programs", "VAULT_KEY")}`;
  const { stdout, stderr } = await box.shell(script, { permissions });
  assert.equal(stdout, "******** 3 none\n".repeat(2), stderr);
});

Deno.test("the recipes for ssh put both keys in an agent", {
  ignore: missing("ssh-agent", "ssh-add", "ssh-keygen"),
}, async () => {
  using box = await withKey("ssh/laptop", { password: KEY_PASSPHRASE });
  Deno.mkdirSync(box.path(".ssh"));
  const keys = [
    await sshKey(box, ".ssh/id_ed25519", [], KEY_PASSPHRASE),
    await sshKey(box, "deploy_key"),
  ];
  box.file(
    "script",
    `{ ${recipe("programs", "SSH_ASKPASS")}${recipe("programs", "tuck extract")} } >&2
    ssh-add -L; ./askpass "(ada@host) Enter passphrase for key: " || true`,
  );
  const { stdout, stderr } = await box.shell("ssh-agent -a agent bash script");
  assert.equal(stdout, keys.map(({ line }) => `${line}\n`).join(""), stderr);
});

Deno.test("the paper key opens the vault, and lets a new everyday key in", {
  ignore: missing("age-keygen"),
}, async () => {
  using box = await Sandbox.with("mail hunter2");
  // `age -p` takes seconds and a terminal, and has its own test. Here its output is made quickly.
  const withoutAge = (words: string) => recipe("keys", words).replace(/^.*age -p.*$/m, "");
  box.file("key.age", await underPassphrase((await keyPair()).identity));
  const stdin = `correct horse\n${KEY_PASSPHRASE}\n${KEY_PASSPHRASE}\n`;
  const setUp = await box.shell(withoutAge("--name paper"), { stdin });
  assert.equal(setUp.code, 0, setUp.stderr);

  const script = withoutAge("age-keygen -o new.txt").replace("rm new.txt", "rm key.age");
  const { stdout, stderr } = await box.shell(`${script}tuck get mail -i new.txt`);
  assert.equal(stdout, "hunter2\n", stderr);
});
