// The one door to age-encryption. Its errors can quote a key or a line of the file, so none of
// them gets out, not even as a cause. A DamagedVaultError from here lacks its subject, the path.

import {
  Decrypter,
  Encrypter,
  type Identity,
  identityToRecipient,
  type Recipient,
  type Stanza,
} from "npm:age-encryption@0.3.1";
import {
  concat,
  DamagedVaultError,
  MAX_FILE_BYTES,
  readStream,
  streamOf,
  TuckError,
} from "../base/mod.ts";
import { ArmorDecoderStream, ArmorEncoderStream } from "./armor.ts";

export type { Identity, Recipient, Stanza };

/** Room for about a thousand post-quantum recipients, and a bound on the work a file can cause. */
const MAX_HEADER_BYTES = 2 * 1024 * 1024;
const VERSION_PREFIX = "age-encryption.org/";

/** The start of an age file. Nothing in it is authenticated until a key has opened it. */
export interface Header {
  /** In binary form. Some of the payload may follow. */
  readonly bytes: Uint8Array;
  /** One for each recipient. */
  readonly stanzas: readonly Stanza[];
}

/** Reads as much of an armored or binary file as holds its header. */
export async function readHeader(file: ReadableStream<Uint8Array>): Promise<Header> {
  const chunks: Uint8Array[] = [];
  const decoder = new TextDecoder("latin1");
  let text = "";
  for await (const chunk of file.pipeThrough(new ArmorDecoderStream())) {
    chunks.push(chunk);
    text += decoder.decode(chunk);
    if (!VERSION_PREFIX.startsWith(text.slice(0, VERSION_PREFIX.length))) {
      throw new DamagedVaultError("is not an age file");
    }
    if (text.length > MAX_HEADER_BYTES || /\n--- [^\n]*\n/.test(text)) break;
  }
  const bytes = concat(chunks);
  let stanzas: Stanza[] = [];
  await unwrapFileKey(bytes, [{ unwrapFileKey: (found) => (stanzas = found, null) }]);
  if (stanzas.length === 0) throw new DamagedVaultError("is damaged: it has no recipient");
  return { bytes, stanzas };
}

/** The file's own key, if one of the identities opens the header. */
export async function unwrapFileKey(
  header: Uint8Array,
  identities: readonly (string | Identity)[],
): Promise<Uint8Array | undefined> {
  let noneMatched = false;
  const decrypter = new Decrypter();
  for (const identity of identities) decrypter.addIdentity(identity);
  decrypter.addIdentity({ unwrapFileKey: () => (noneMatched = true, null) });
  try {
    return await decrypter.decryptHeader(header);
  } catch (error) {
    if (noneMatched) return undefined;
    throw damage(error, "header");
  }
}

/** Decrypts an armored or binary file. It returns nothing until all of it has authenticated. */
export async function decrypt(
  file: ReadableStream<Uint8Array>,
  fileKey: Uint8Array,
  filter?: TransformStream<Uint8Array, Uint8Array>,
): Promise<Uint8Array> {
  const decrypter = new Decrypter();
  decrypter.addIdentity({ unwrapFileKey: () => fileKey });
  try {
    const plaintext = await decrypter.decrypt(file.pipeThrough(new ArmorDecoderStream()));
    return await readStream(
      filter ? plaintext.pipeThrough(filter) : plaintext,
      MAX_FILE_BYTES,
      "the vault",
    );
  } catch (error) {
    throw damage(error, "content");
  }
}

/** Encrypts to an armored file, under a fresh file key. */
export async function encrypt(
  plaintext: Uint8Array,
  recipients: readonly (string | Recipient)[],
): Promise<{ file: Uint8Array; fileKey: Uint8Array }> {
  let fileKey!: Uint8Array;
  const encrypter = new Encrypter();
  for (const recipient of recipients) encrypter.addRecipient(recipient);
  // Adds no stanza; it only learns the key, which `tuck unlock` seals.
  encrypter.addRecipient({ wrapFileKey: (key) => (fileKey = key, []) });
  const ciphertext = await encrypter.encrypt(streamOf(plaintext));
  const armored = ciphertext.pipeThrough(new ArmorEncoderStream());
  return { file: await readStream(armored, MAX_FILE_BYTES, "the vault"), fileKey };
}

/** The public key of a secret key. */
export function recipientOf(identity: string): Promise<string> {
  return identityToRecipient(identity);
}

/** Whether `text` is a secret key that tuck can use. */
export function isIdentity(text: string): boolean {
  return succeeds(() => new Decrypter().addIdentity(text));
}

/** Whether `text` is a public key that tuck can encrypt to. */
export function isRecipient(text: string): boolean {
  return succeeds(() => new Encrypter().addRecipient(text));
}

function damage(error: unknown, part: string): TuckError {
  if (error instanceof TuckError) return error;
  return new DamagedVaultError(`is damaged: its ${part} is cut short or altered`);
}

function succeeds(attempt: () => void): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}
