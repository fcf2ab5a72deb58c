import assert from "node:assert/strict";
import {
  encrypt,
  parsePublicKey,
  parseSecretKey,
  readHeader,
  readIdentities,
  readPassphraseFile,
  readRecipients,
} from "../../lib/age/mod.ts";
import { streamOf } from "../../lib/base/mod.ts";
import { keyPair } from "../support/age.ts";
import { Sandbox } from "../support/cli.ts";
import { encode } from "../support/feeding.ts";
import { answering, KEY_PASSPHRASE, opened, underPassphrase } from "../support/keys.ts";

Deno.test("a secret key given in place of a path is not quoted", async () => {
  const { identity } = await keyPair();
  for (const read of [readIdentities, readRecipients]) {
    await assert.rejects(read(identity), {
      message: "a secret key was given where the name of a file belongs",
    });
  }
});

Deno.test("a passphrase file gives its first line exactly, which may not be empty", async () => {
  using box = new Sandbox();
  assert.equal(await readPassphraseFile(box.file("a", " two words \r\nmore\n")), " two words ");
  await assert.rejects(readPassphraseFile(box.file("b", "\nsecond\n")), /passphrase .* is empty/);
});

Deno.test("a line that is not the expected key gets its number and a guess at why", async () => {
  using box = new Sandbox();
  const { identity, recipient } = await keyPair();
  const cases = [
    [readIdentities, identity.slice(0, -1), /^it is cut short/],
    [readRecipients, recipient.slice(0, -1), /^it is cut short/],
    [readIdentities, identity.toLowerCase().slice(0, -1), /all in capitals/],
    [readIdentities, recipient, /^that is a public key/],
    [readRecipients, identity, /^that is a secret key/],
    [readIdentities, "PuTTY-User-Key-File-3: ssh-rsa", /^convert it/],
    [readIdentities, "hello", /^`age-keygen -o FILE`/],
  ] as const;
  for (const [read, line, hint] of cases) {
    const path = box.file("keys", `# a comment\n\n${line}\n`);
    await assert.rejects(read(path), { message: /keys, line 3: not an age/, hint });
  }
});

Deno.test("a native key knows the stanza that it adds to a header", async () => {
  for (const postQuantum of [false, true]) {
    const key = (await parsePublicKey((await keyPair({ postQuantum })).recipient))!;
    const { file } = await encrypt(encode("hello"), [key.recipient()]);
    const [{ args }] = (await readHeader(streamOf(file))).stanzas;
    assert.deepEqual([key.stanzaType, key.postQuantum], [args[0], postQuantum]);
  }
});

Deno.test("an encrypted file of keys gives their text only once it is unlocked", async () => {
  const text = `${(await keyPair()).identity}\n${(await keyPair()).identity}`;
  const key = (await parseSecretKey(await underPassphrase(text), answering(KEY_PASSPHRASE)))!;
  const state = async () => [
    key.unprotected(),
    (await key.publicKeys()).length,
    typeof key.identity === "object" && key.identity.asks,
  ];
  assert.deepEqual(await state(), [undefined, 0, "always"]);
  await key.unlock!();
  assert.deepEqual(await state(), [text, 2, undefined]);
});

Deno.test("of several protected keys, each says that it is the one asking", async () => {
  using box = new Sandbox();
  const pairs = [await keyPair(), await keyPair()];
  const person = answering(KEY_PASSPHRASE, KEY_PASSPHRASE);
  const keys = [];
  for (const [index, { identity }] of pairs.entries()) {
    keys.push(
      ...await readIdentities(box.file(`${index}`, await underPassphrase(identity)), person),
    );
  }
  const { file } = await encrypt(encode("hello"), [pairs[1].recipient]);
  assert.equal(await opened(file, keys), "hello");
  assert.deepEqual(
    person.heard,
    ["0", "1"].flatMap((name) => [`trying the key in ${box.path(name)}`, "Key passphrase: "]),
  );
});
