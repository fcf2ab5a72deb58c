// The file of an SSH private key, in OpenSSH's own format or in PEM.

import { equalBytes, TuckError } from "../../base/mod.ts";
import type { KeyDialog, SecretKey } from "../key.ts";
import { protectedKey } from "../protected_key.ts";
import { algorithmFor, readPublic, sshSecretKey, stanzaMatcher } from "./key.ts";
import { decryptOpenSsh, type OpenSshFile, readOpenSsh } from "./openssh_format.ts";
import { WireReader } from "./wire.ts";

/** SSH's names for what a PEM file may hold. */
const PEM_TYPES: Readonly<Record<string, string>> = {
  rsa: "ssh-rsa",
  ed25519: "ssh-ed25519",
  ec: "ecdsa-",
  dsa: "ssh-dss",
};

/** The key in the text of such a file. Errors call it `label`. */
export function sshKeyFile(text: string, label: string, dialog?: KeyDialog): Promise<SecretKey> {
  // The runtime's PEM reader refuses indentation, and any text after the END line.
  const pem = text.slice(text.indexOf("-----BEGIN "), text.lastIndexOf("-----") + "-----".length)
    .split(/\r\n|\r|\n/).map((line) => `${line.trim()}\n`).join("");
  return namingFile(label, async () => {
    if (!pem.includes("-----BEGIN OPENSSH ")) return await pemKey(pem, label, dialog);
    const file = readOpenSsh(pem);
    if (file.cipher === "none") return await openSshKey(file, pem);
    const { isOwn, publicKeys } = await stanzaMatcher(readPublic(file.publicBlob));
    const open = (passphrase: string) =>
      namingFile(label, async () => {
        const plain = await decryptOpenSsh(file, passphrase);
        return plain === undefined ? undefined : await openSshKey(readOpenSsh(plain), plain);
      });
    return protectedKey({ label, couldOpen: (all) => all.some(isOwn), publicKeys, open }, dialog);
  });
}

async function openSshKey({ publicBlob, secret }: OpenSshFile, text: string): Promise<SecretKey> {
  const { type, blob } = readPublic(publicBlob);
  const reader = new WireReader(secret);
  const [check, repeatedCheck] = [reader.uint32(), reader.uint32()];
  const secretType = reader.text();
  if (check !== repeatedCheck || secretType !== type) throw new RangeError("altered");
  const pair = await algorithmFor(type).readPair(reader);
  if (!equalBytes(pair.blob, blob)) throw new RangeError("the halves differ");
  const comment = reader.text();
  return await sshSecretKey(pair, text, comment);
}

async function pemKey(pem: string, label: string, dialog?: KeyDialog): Promise<SecretKey> {
  const { createPrivateKey } = await import("node:crypto");
  const keyOf = async (key: ReturnType<typeof createPrivateKey>): Promise<SecretKey> => {
    const algorithm = algorithmFor(PEM_TYPES[key.asymmetricKeyType ?? ""] ?? "");
    const pair = await algorithm.pairFromJwk(key.export({ format: "jwk" }));
    return await sshSecretKey(pair, String(key.export({ format: "pem", type: "pkcs8" })));
  };
  // For these types `algorithmFor` throws. Do that now, before a passphrase is asked for in vain.
  if (pem.includes("-----BEGIN EC ")) algorithmFor(PEM_TYPES.ec);
  if (pem.includes("-----BEGIN DSA ")) algorithmFor(PEM_TYPES.dsa);
  if (!/^(-----BEGIN |Proc-Type: *4,)ENCRYPTED/m.test(pem)) return keyOf(createPrivateKey(pem));
  // PEM encrypts the public half too, so only the type of a stanza can rule a file out.
  const type = pem.includes("-----BEGIN RSA ") ? "ssh-rsa" : "ssh-";
  return protectedKey({
    label,
    couldOpen: (stanzas) => stanzas.some(({ args }) => args[0].startsWith(type)),
    open: (passphrase) =>
      Promise.try(createPrivateKey, { key: pem, passphrase })
        .then((key) => namingFile(label, () => keyOf(key)), () => undefined),
  }, dialog);
}

/**
 * Puts the file's name before a TuckError. Any other error could quote the key, so it is replaced.
 */
async function namingFile<T>(label: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    throw error instanceof TuckError
      ? new TuckError(`${label}: ${error.message}`, { hint: error.hint })
      : new TuckError(`${label} is a damaged SSH key`, {
        hint: "it is cut short or altered; see whether `ssh-keygen -y -f FILE` reads it",
      });
  }
}
