import assert from "node:assert/strict";
import { encrypt, readIdentities } from "../../lib/age/mod.ts";
import { DamagedVaultError, openVault, WrongKeyError } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { Sandbox } from "../support/cli.ts";
import { decode, encode } from "../support/feeding.ts";
import { answering, KEY_PASSPHRASE, opened, underPassphrase } from "../support/keys.ts";

const sealedTo = async (recipient: string) => (await encrypt(encode("hello"), [recipient])).file;

Deno.test("an encrypted key file asks once for all its keys, in any form", async () => {
  using box = new Sandbox();
  const [first, second] = [await keyPair(), await keyPair({ postQuantum: true })];
  const armored = await underPassphrase(`# mine\n${first.identity}\n${second.identity}\n`);
  const binary = Uint8Array.fromBase64(armored.replace(/-----.*-----/g, ""));
  for (const content of [armored, binary, `\uFEFF\r\n${armored.replaceAll("\n", " \r\n  ")}`]) {
    const person = answering(KEY_PASSPHRASE);
    const keys = await readIdentities(box.file("key.age", content), person);
    assert.equal(await opened(await underPassphrase("a vault with a passphrase"), keys), undefined);
    assert.deepEqual(person.heard, []);
    assert.equal(await opened(await sealedTo(second.recipient), keys), "hello");
    assert.equal(await opened(await sealedTo(first.recipient), keys), "hello");
    assert.deepEqual(person.heard, ["Key passphrase: "]);
  }
});

Deno.test("a bare key is tried before an encrypted one asks", async () => {
  using box = new Sandbox();
  const { identity, recipient } = await keyPair();
  const keys = [
    ...await readIdentities(box.file("key.age", await underPassphrase(identity)), answering()),
    ...await readIdentities(box.file("key", identity)),
  ];
  assert.equal(await opened(await sealedTo(recipient), keys), "hello");
});

Deno.test("a fault in the key's file is laid to that file, not to the vault", async () => {
  using box = new Sandbox();
  const { identity, recipient } = await keyPair();
  const file = await sealedTo(recipient);
  const faults = [
    [(await underPassphrase(identity)).slice(0, -60), /key\.age is damaged/],
    [await underPassphrase("mail hunter2"), /key\.age \(decrypted\), line 1: not an age secret/],
    [decode(file), /key\.age is encrypted to keys/],
  ] as const;
  for (const [content, reason] of faults) {
    const error = await readIdentities(box.file("key.age", content), answering(KEY_PASSPHRASE))
      .then((keys) => opened(file, keys)).catch((error) => error);
    assert.match(error.message, reason);
    assert.ok(!(error instanceof DamagedVaultError) && !error.message.includes("hunter2"));
  }
});

Deno.test("the library takes a key's passphrase as text, or asks a function once", async () => {
  using box = new Sandbox();
  const identities = [await underPassphrase((await keyPair()).identity)];
  const asked: string[] = [];
  const keyPassphrase = (prompt: string) => (asked.push(prompt), KEY_PASSPHRASE);
  const vault = await openVault(box.vault, { identities, keyPassphrase });
  await vault.update((entries) => entries.append("a 1"));
  await vault.update((entries) => entries.append("b 2"));
  assert.deepEqual(asked, ["Key passphrase: "]);

  const again = await openVault(box.vault, { identities, keyPassphrase: KEY_PASSPHRASE });
  assert.deepEqual(again.names(), ["a", "b"]);
  await assert.rejects(openVault(box.vault, { identities, keyPassphrase: "no" }), WrongKeyError);
  await assert.rejects(openVault(box.vault, { identities }), { hint: /keyPassphrase/ });
});
