// The one door to age-encryption. Its errors can quote a key or a line of the file, so none of
// them gets out, not even as a cause. A DamagedVaultError from here lacks its subject, the path.

import { Decrypter, Encrypter, identityToRecipient, type Stanza } from "npm:age-encryption@0.3.1";
import {
  concat,
  DamagedVaultError,
  MAX_FILE_BYTES,
  readStream,
  streamOf,
  TuckError,
} from "../base/mod.ts";
import { ArmorDecoderStream, ArmorEncoderStream } from "./armor.ts";

export type { Stanza };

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

/** What opens a header. */
export interface Identity {
  /** Nothing if the header is not for it. `header` holds the stanzas in binary form. */
  unwrapFileKey(
    stanzas: Stanza[],
    header: Uint8Array,
  ): Uint8Array | null | Promise<Uint8Array | null>;
  /** When trying it troubles the person: only if the file is for it, or even if it is not. */
  readonly asks?: "if-addressed" | "blindly";
}

/** What puts stanzas in a header. */
export interface Recipient {
  wrapFileKey(fileKey: Uint8Array): Stanza[] | Promise<Stanza[]>;
  /** What a plugin demands of the file's other recipients. It is known after wrapping. */
  readonly labels?: readonly string[];
}

/** A key cannot be used just now, which matters only if no other key opens the file. */
export class UnusableKeyError extends TuckError {}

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

/**
 * The file's own key, if one of the identities opens the header. Those that ask nothing are tried
 * first, and what one throws comes out as it is.
 */
export async function unwrapFileKey(
  header: Uint8Array,
  identities: readonly (string | Identity)[],
): Promise<Uint8Array | undefined> {
  let noneMatched = false;
  let failure: { error: unknown } | undefined;
  let unusable: UnusableKeyError | undefined;
  const guarded = (identity: Identity) => ({
    async unwrapFileKey(stanzas: Stanza[]): Promise<Uint8Array | null> {
      try {
        return await identity.unwrapFileKey(stanzas, header);
      } catch (error) {
        if (error instanceof UnusableKeyError) return (unusable ??= error, null);
        failure = { error };
        throw error;
      }
    },
  });
  const decrypter = new Decrypter();
  for (const identity of identities.toSorted((a, b) => trouble(a) - trouble(b))) {
    decrypter.addIdentity(typeof identity === "string" ? identity : guarded(identity));
  }
  decrypter.addIdentity({ unwrapFileKey: () => (noneMatched = true, null) });
  try {
    return await decrypter.decryptHeader(header);
  } catch (error) {
    if (!noneMatched) throw failure ? failure.error : damage(error, "header");
    if (unusable) throw unusable;
  }
}

/** How much trying an identity may trouble the person, from 0 up. */
export function trouble(identity: string | Identity): number {
  const asks = typeof identity === "string" ? undefined : identity.asks;
  return [undefined, "if-addressed", "blindly"].indexOf(asks);
}

/** Decrypts an armored or binary file. It returns nothing until all of it has authenticated. */
export function decrypt(
  file: ReadableStream<Uint8Array>,
  fileKey: Uint8Array,
): Promise<Uint8Array> {
  return decryptInto(
    file,
    fileKey,
    (plaintext) => readStream(plaintext, MAX_FILE_BYTES, "the file"),
  );
}

/** As `decrypt`, for a reader that takes the plaintext in pieces, and uses none before the end. */
export async function decryptInto<T>(
  file: ReadableStream<Uint8Array>,
  fileKey: Uint8Array,
  read: (plaintext: ReadableStream<Uint8Array>) => Promise<T>,
): Promise<T> {
  const decrypter = new Decrypter();
  decrypter.addIdentity({ unwrapFileKey: () => fileKey });
  try {
    return await read(await decrypter.decrypt(file.pipeThrough(new ArmorDecoderStream())));
  } catch (error) {
    throw damage(error, "content");
  }
}

/** Encrypts to an armored file, under a fresh file key. */
export async function encrypt(
  plaintext: Uint8Array | { length: number; stream: ReadableStream<Uint8Array> },
  recipients: readonly (string | Recipient)[],
): Promise<{ file: Uint8Array; fileKey: Uint8Array }> {
  let fileKey!: Uint8Array;
  const encrypter = new Encrypter();
  for (const recipient of recipients) encrypter.addRecipient(recipient);
  // Adds no stanza; it only learns the key, which `tuck unlock` seals.
  encrypter.addRecipient({ wrapFileKey: (key) => (fileKey = key, []) });
  const ciphertext = await encrypter.encrypt(
    "stream" in plaintext ? plaintext.stream : streamOf(plaintext),
  );
  checkLabels(recipients);
  const armored = ciphertext.pipeThrough(new ArmorEncoderStream());
  // Armor takes 65 bytes for 48, and a post-quantum stanza some 1,600.
  const room = Math.ceil(1.36 * (plaintext.length + 2048 * (recipients.length + 1)));
  return { file: await readStream(armored, MAX_FILE_BYTES, "the vault", room), fileKey };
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

/** With a plugin among them, all recipients must have the same labels (c2sp.org/age-plugin). */
function checkLabels(recipients: readonly (string | Recipient)[]): void {
  const labels = recipients.map((recipient) => {
    if (typeof recipient !== "string") return recipient.labels?.toSorted().join(" ") ?? "";
    return /^age1(tag)?pq1/.test(recipient) ? "postquantum" : "";
  });
  const hasPlugin = recipients.some((one) => typeof one !== "string" && one.labels);
  if (!hasPlugin || new Set(labels).size === 1) return;
  throw new TuckError(
    labels.includes("postquantum")
      ? "a post-quantum key cannot share a file with a classic one"
      : "a plugin's key refuses to share a file with the other keys",
    { hint: "nothing was saved; use keys of one kind" },
  );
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
