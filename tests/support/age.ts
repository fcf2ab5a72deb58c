import assert from "node:assert/strict";
import { spawn } from "../../lib/testing/mod.ts";
import {
  generateHybridIdentity,
  generateIdentity,
  identityToRecipient,
} from "npm:age-encryption@0.3.1";

/** A new age key. */
export async function keyPair({ postQuantum = false } = {}) {
  const identity = await (postQuantum ? generateHybridIdentity() : generateIdentity());
  return { identity, recipient: await identityToRecipient(identity) };
}

/** What the real `age -d` makes of a file. It takes a passphrase only from a terminal. */
export async function ageDecrypt(path: string, passphrase: string) {
  await using age = await spawn(["age", "-d", "-o", "plain", path], {
    temporaryCwd: true,
    timeout: 60_000,
  });
  await age.expect("passphrase");
  await age.sendSecret(passphrase);
  await age.expectExit(0);
  return await Deno.readTextFile(`${age.cwd}/plain`);
}

/** Encrypts `from` to `to` with the real `age -p`, at its work factor of 18. */
export async function ageEncrypt(from: string, to: string, passphrase: string) {
  await using age = await spawn(["age", "-p", "-a", "-o", to, from], { timeout: 60_000 });
  await age.expect("Enter passphrase");
  await age.sendSecret(passphrase);
  await age.expect("Confirm passphrase");
  await age.sendSecret(passphrase);
  await age.expectExit(0);
}

/** The header of an armored file, as text. */
export function headerOf(file: Uint8Array) {
  const body = new TextDecoder().decode(file).replace(/-----.*-----/g, "");
  const [header] = new TextDecoder().decode(Uint8Array.fromBase64(body)).split("\n--- ");
  assert.match(header, /^age-encryption/);
  return header;
}
