// The only file that uses the age-encryption package. That package's errors can quote a key or a
// line of the file, so none is passed on, not even as a cause. The message of a DamagedVaultError
// from here has no subject, as in "is not an age file". The caller puts the file's path before it.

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
/** How every binary age file begins. */
export const VERSION_PREFIX = "age-encryption.org/";
/** The line that ends a header, with its MAC. */
const MAC_LINE = /\n--- [^\n]*\n/;
const ORDER_OF_TRYING: readonly Identity["asks"][] = [undefined, "if-addressed", "always"];

/** The start of an age file. Nothing in it is authenticated until a key has opened it. */
export interface Header {
  /** In binary form. Some of the payload may follow. */
  readonly bytes: Uint8Array;
  /** One for each recipient. */
  readonly stanzas: readonly Stanza[];
}

/** What recovers the file key from a header: age's term for a secret key or a passphrase. */
export interface Identity {
  /**
   * The file key, or null if no stanza is for this identity. `header` is the same in binary form.
   */
  unwrapFileKey(
    stanzas: Stanza[],
    header: Uint8Array,
  ): Uint8Array | null | Promise<Uint8Array | null>;
  /** When trying it asks the person for something: only if the file is for it, or in any case. */
  readonly asks?: "if-addressed" | "always";
}

/** What encrypts the file key into stanzas: age's term for a public key or a passphrase. */
export interface Recipient {
  wrapFileKey(fileKey: Uint8Array): Stanza[] | Promise<Stanza[]>;
  /** A plugin's labels, which the file's other recipients must share. Known only after wrapping. */
  readonly labels?: readonly string[];
}

/** A key cannot be used now, as when its device is unplugged. Thrown only if no other key works. */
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
    if (text.length > MAX_HEADER_BYTES || MAC_LINE.test(text)) break;
  }
  const bytes = concat(chunks);
  let stanzas: Stanza[] = [];
  // The package does not export its parser, but it shows the stanzas to each identity that it
  // tries.
  await unwrapFileKey(bytes, [{
    unwrapFileKey(found) {
      stanzas = found;
      return null;
    },
  }]);
  if (stanzas.length === 0) throw new DamagedVaultError("is damaged: it has no recipient");
  return { bytes, stanzas };
}

/**
 * The file key, or undefined if no identity matches. Identities that ask the person nothing are
 * tried first. An error that an identity throws is passed on unchanged.
 */
export async function unwrapFileKey(
  header: Uint8Array,
  identities: readonly (string | Identity)[],
): Promise<Uint8Array | undefined> {
  // The package throws plain errors for "no match" and for damage alike. To tell them apart, and
  // from an identity's own error, we record what happened while it ran.
  let triedAll = false;
  let identityFailure: { error: unknown } | undefined;
  let firstUnusable: UnusableKeyError | undefined;
  const watched = (identity: Identity) => ({
    async unwrapFileKey(stanzas: Stanza[]): Promise<Uint8Array | null> {
      try {
        return await identity.unwrapFileKey(stanzas, header);
      } catch (error) {
        if (error instanceof UnusableKeyError) {
          firstUnusable ??= error;
          return null;
        }
        identityFailure = { error };
        throw error;
      }
    },
  });

  const decrypter = new Decrypter();
  const rank = (identity: string | Identity): number => ORDER_OF_TRYING.indexOf(asksOf(identity));
  for (const identity of identities.toSorted((a, b) => rank(a) - rank(b))) {
    decrypter.addIdentity(typeof identity === "string" ? identity : watched(identity));
  }
  decrypter.addIdentity({
    unwrapFileKey() {
      triedAll = true;
      return null;
    },
  });
  try {
    return await decrypter.decryptHeader(header);
  } catch (error) {
    if (!triedAll) throw identityFailure ? identityFailure.error : asDamage(error, "header");
    if (firstUnusable) throw firstUnusable;
    return undefined;
  }
}

/** When trying an identity asks the person for something. A native key, as text, never does. */
export function asksOf(identity: string | Identity): Identity["asks"] {
  return typeof identity === "string" ? undefined : identity.asks;
}

/** Decrypts an armored or binary file. It resolves only when all of it has been authenticated. */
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

/**
 * Like {@linkcode decrypt}, but `read` takes the plaintext in pieces. It must not act on any of
 * them before the stream has ended, because only the end shows that the file was not cut short.
 */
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
    throw asDamage(error, "content");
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
  // This recipient adds no stanza. It is there to learn the file key, which `tuck unlock` needs.
  encrypter.addRecipient({
    wrapFileKey(key) {
      fileKey = key;
      return [];
    },
  });
  const ciphertext = await encrypter.encrypt(
    "stream" in plaintext ? plaintext.stream : streamOf(plaintext),
  );
  checkLabels(recipients);
  const armored = ciphertext.pipeThrough(new ArmorEncoderStream());
  // An upper estimate: armor turns 48 bytes into 65, and a post-quantum stanza takes about 1,600.
  const expectedBytes = Math.ceil(1.36 * (plaintext.length + 2048 * (recipients.length + 1)));
  return { file: await readStream(armored, MAX_FILE_BYTES, "the vault", expectedBytes), fileKey };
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

function asDamage(error: unknown, part: string): TuckError {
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
