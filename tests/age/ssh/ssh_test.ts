import assert from "node:assert/strict";
import { createPrivateKey } from "node:crypto";
import {
  encrypt,
  parsePublicKey,
  parseSecretKey,
  readIdentities,
  readRecipients,
} from "../../../lib/age/mod.ts";
import { encodeWire, toBigEndian } from "../../../lib/age/ssh/wire.ts";
import { WrongKeyError } from "../../../mod.ts";
import { keyPair } from "../../support/age.ts";
import { run, Sandbox } from "../../support/cli.ts";
import { encode } from "../../support/feeding.ts";
import { answering, KEY_PASSPHRASE, opened, sshKey } from "../../support/keys.ts";
import { missing } from "../../support/programs.ts";

const needs = { ignore: missing("age", "ssh-keygen") };

async function sealedTo(line: string) {
  return (await encrypt(encode("hello"), [(await parsePublicKey(line))!.recipient()])).file;
}

Deno.test("Ed25519 and RSA keys work in both directions with age", needs, async () => {
  using box = new Sandbox();
  for (const type of ["ed25519", "rsa"]) {
    const { path, line } = await sshKey(box, type, ["-t", type]);
    const theirs = await run(["age", "-a", "-R", `${path}.pub`], { stdin: "hello" });
    assert.equal(await opened(theirs.stdout, await readIdentities(path)), "hello");
    const ours = await run(["age", "-d", "-i", path], { stdin: await sealedTo(line) });
    assert.equal(ours.stdout, "hello", ours.stderr);
  }
});

Deno.test("each way that ssh-keygen saves a key is read, with one question", needs, async () => {
  using box = new Sandbox();
  const [ed25519, rsa] = [await sshKey(box, "ed25519"), await sshKey(box, "rsa", ["-t", "rsa"])];
  const forms = [
    [ed25519, KEY_PASSPHRASE, []],
    [ed25519, KEY_PASSPHRASE, ["-Z", "aes128-cbc"]],
    [ed25519, KEY_PASSPHRASE, ["-Z", "aes256-cbc"]],
    [ed25519, KEY_PASSPHRASE, ["-Z", "aes128-gcm@openssh.com"]],
    [ed25519, KEY_PASSPHRASE, ["-Z", "aes256-gcm@openssh.com"]],
    [rsa, KEY_PASSPHRASE, []],
    [rsa, KEY_PASSPHRASE, ["-m", "PEM"]],
    [rsa, KEY_PASSPHRASE, ["-m", "PKCS8"]],
    [rsa, "", ["-m", "PEM"]],
    [rsa, "", ["-m", "PKCS8"]],
  ] as const;
  for (const [{ secret, line }, passphrase, options] of forms) {
    const path = box.file("copy", secret);
    await run(["ssh-keygen", "-p", "-a", "2", "-P", "", "-N", passphrase, ...options, "-f", path]);
    assert.notEqual(Deno.readTextFileSync(path), secret);
    const person = answering(passphrase);
    const keys = await readIdentities(path, person);
    const file = (await run(["age", "-a", "-r", line], { stdin: "hello" })).stdout;
    assert.equal(await opened(file, keys), "hello", options.join(" "));
    assert.equal(await opened(await sealedTo(line), keys), "hello");
    assert.deepEqual(person.heard, passphrase ? ["Key passphrase: "] : []);
    assert.equal(await opened(file, [(await parseSecretKey(keys[0].unprotected()!))!]), "hello");
  }
});

Deno.test("a protected key asks only if the file is for it and no other", needs, async () => {
  using box = new Sandbox();
  const [mine, other] = [await sshKey(box, "a", [], KEY_PASSPHRASE), await sshKey(box, "b")];
  const person = answering();
  const keys = await readIdentities(mine.path, person);
  assert.equal(await opened(await sealedTo(other.line), keys), undefined);
  assert.equal(await opened(await sealedTo((await keyPair()).recipient), keys), undefined);
  const both = await run(["age", "-a", "-r", mine.line, "-r", other.line], { stdin: "hello" });
  assert.equal(await opened(both.stdout, [...keys, ...await readIdentities(other.path)]), "hello");
  assert.equal(`${(await keys[0].publicKeys())[0].text} ada@laptop`, mine.line);
  assert.deepEqual([person.heard, keys[0].unprotected()], [[], undefined]);
});

Deno.test("a key's passphrase gets three tries", needs, async () => {
  using box = new Sandbox();
  const { path, line } = await sshKey(box, "a", [], KEY_PASSPHRASE);
  const attempt = async (...answers: string[]) =>
    opened(await sealedTo(line), await readIdentities(path, answering(...answers)));
  assert.equal(await attempt("", "no", KEY_PASSPHRASE), "hello");
  await assert.rejects(attempt("a", "b", "c"), WrongKeyError);

  const person = answering("no", KEY_PASSPHRASE);
  await opened(await sealedTo(line), await readIdentities(path, person));
  const prompt = "Key passphrase: ";
  assert.deepEqual(person.heard, [prompt, "wrong passphrase; try again", prompt]);
});

Deno.test("a line of authorized_keys gives its key and its comment", needs, async () => {
  using box = new Sandbox();
  const text = (await sshKey(box, "a")).line.replace(" ada@laptop", "");
  const lines = [
    `${text} Ada at home`,
    `no-pty,command="echo \\"ssh-rsa AAAA x\\"",from="10.0.0.1" ${text}\tbackup`,
    `  ${text}  `,
  ];
  const keys = await readRecipients(box.file("authorized_keys", `# all\r\n${lines.join("\r\n")}`));
  assert.deepEqual(keys.map((key) => [key.text, key.comment]), [
    [text, "Ada at home"],
    [text, "backup"],
    [text, undefined],
  ]);
  assert.equal(await parsePublicKey(text.replace("ssh-ed25519", "ssh-rsa")), undefined);
  assert.equal(await parsePublicKey(text.slice(0, -4)), undefined);
});

Deno.test("other kinds of SSH key, and the wrong half, are refused by name", needs, async () => {
  using box = new Sandbox();
  const refusals = [
    [await sshKey(box, "ecdsa", ["-t", "ecdsa"]), /ECDSA/],
    [await sshKey(box, "locked", ["-t", "ecdsa"], KEY_PASSPHRASE), /ECDSA/],
    [await sshKey(box, "pem", ["-t", "ecdsa", "-m", "PEM"]), /ECDSA/],
    [await sshKey(box, "short", ["-t", "rsa", "-b", "1024"]), /needs 2048.*has 1024/],
  ] as const;
  for (const [{ path }, reason] of refusals) {
    await assert.rejects(readIdentities(path), reason);
    await assert.rejects(readRecipients(`${path}.pub`), reason);
  }
  const { path, secret } = await sshKey(box, "good");
  await run(["ssh-keygen", "-s", path, "-I", "ada", `${path}.pub`]);
  await assert.rejects(readRecipients(`${path}-cert.pub`), /line 1: .*certificate/);
  await assert.rejects(readIdentities(`${path}.pub`), { hint: /that is a public key/ });
  await assert.rejects(readRecipients(path), { hint: /that is a secret key/ });
  await assert.rejects(readIdentities(box.file("cut", secret.slice(0, 200))), /damaged SSH key/);
  await assert.rejects(readIdentities(box.file("two", secret + secret)), /and another key/);
});

Deno.test("a wrong passphrase under AES-GCM is asked for again", needs, async () => {
  using box = new Sandbox();
  const { path, line } = await sshKey(box, "a", ["-Z", "aes256-gcm@openssh.com"], KEY_PASSPHRASE);
  const keys = await readIdentities(path, answering("no", KEY_PASSPHRASE));
  assert.equal(await opened(await sealedTo(line), keys), "hello");
});

/** An RSA key in PEM. Its primes are Mersenne's, because finding large ones takes many seconds. */
function largeRsaKey(...exponents: [bigint, bigint]) {
  const [p, q] = exponents.map((exponent) => 2n ** exponent - 1n);
  const inverse = (a: bigint, m: bigint): bigint => {
    let [r, nextR, t, nextT] = [m, a % m, 0n, 1n];
    while (nextR) [r, nextR, t, nextT] = [nextR, r % nextR, nextT, t - r / nextR * nextT];
    return (t + m) % m;
  };
  const [n, e] = [p * q, 65_537n];
  const d = inverse(e, (p - 1n) * (q - 1n));
  const numbers = Object.entries({
    n,
    e,
    d,
    p,
    q,
    dp: d % (p - 1n),
    dq: d % (q - 1n),
    qi: inverse(q, p),
  })
    .map(([name, number]) => [name, Buffer.from(toBigEndian(number)).toString("base64url")]);
  const key = createPrivateKey({
    format: "jwk",
    key: { kty: "RSA", ...Object.fromEntries(numbers) },
  });
  const line = `ssh-rsa ${encodeWire("ssh-rsa", e, n).toBase64()}`;
  return { line, pem: String(key.export({ format: "pem", type: "pkcs1" })) };
}

Deno.test("RSA keys of over 4,096 bits work in both directions with age", needs, async () => {
  using box = new Sandbox();
  for (const { line, pem } of [largeRsaKey(2281n, 2203n), largeRsaKey(4423n, 4253n)]) {
    const path = box.file("key", pem);
    const theirs = await run(["age", "-a", "-r", line], { stdin: "hello" });
    assert.equal(await opened(theirs.stdout, await readIdentities(path)), "hello");
    const ours = await run(["age", "-d", "-i", path], { stdin: await sealedTo(line) });
    assert.equal(ours.stdout, "hello", ours.stderr);
  }
});

Deno.test("a list's keys that age cannot use are skipped, with a warning", needs, async () => {
  using box = new Sandbox();
  const [ecdsa, good, short] = [
    await sshKey(box, "ecdsa", ["-t", "ecdsa"]),
    await sshKey(box, "good"),
    await sshKey(box, "short", ["-t", "rsa", "-b", "1024"]),
  ];
  box.file("list", [ecdsa, good, short].map(({ line }) => `${line}\n`).join(""));
  const warnings =
    "tuck: warning: list, line 1: age cannot encrypt to an ECDSA key; that key is skipped\n" +
    "tuck: warning: list, line 3: an RSA key needs 2048 to 16384 bits, and this has 1024; that key is skipped\n";
  const own = box.file("own", (await keyPair()).identity);
  for (const words of [["add", "a", "-g", "-R", "list"], ["keys", "add", "list"]]) {
    const { code, stderr } = await box.tuck([...words, "-i", own]);
    assert.deepEqual([code, stderr.match(/.*warning.*\n/g)?.join("")], [0, warnings]);
  }
  assert.equal((await run(["age", "-d", "-i", good.path, box.vault])).code, 0);

  // With nobody to warn, or no key left, the list is refused.
  await assert.rejects(readRecipients(box.path("list")), /line 1: .*ECDSA/);
  await assert.rejects(readRecipients(`${ecdsa.path}.pub`, assert.fail), /line 1: .*ECDSA/);
});
