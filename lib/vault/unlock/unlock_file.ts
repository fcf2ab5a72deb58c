// The format of an unlock file:
//
//   the label, as one line of JSON
//   a nonce
//   under AES-256-GCM, with the token as the key and the label as associated data:
//     the grant, as one line of JSON
//     the copy of the plaintext, if there is one

import { concat, isObject } from "../../base/mod.ts";
import type { Secrets } from "../person.ts";

const TOKEN_BYTES = 32;
const TOKEN = /^[\da-f]{64}$/;
const NONCE_BYTES = 12;
const LINE_FEED = 0x0a;
/** So that the file's size does not tell the passphrase's length. */
const PADDING_BYTES = 512;

/** Separates the tokens of a shell that has unlocked several vaults. */
export const TOKEN_SEPARATOR = ":";

/** A program that keeps the entries in memory, and so watches for `tuck lock`. */
export type Watcher = "browser" | "viewer" | "list";

/** The part of the file that is not encrypted, so that `tuck lock` can read it with no token. */
export interface Label {
  /** A loan serves one sync, and a watch only learns of `tuck lock`. */
  readonly scope: "shell" | "global" | "loan" | "watch";
  /** The vault's real path. */
  readonly place: string;
  /** Its path as the person named it, made absolute. */
  readonly named: string;
  /** The SHA-256 of the version of the vault that the file key and the copy come from. */
  readonly digest?: string;
  /** Milliseconds since 1970. */
  readonly begins?: number;
  readonly expires: number;
  /** The same span, in seconds since the system started. */
  readonly uptime?: { readonly from: number; readonly to: number };
  /** The vault's lock marks when the unlock began. */
  readonly marks?: Readonly<Record<string, string>>;
  /** The name of a global unlock's token in the kernel's keyring. */
  readonly keyName?: string;
  /** Or else that token itself, in a folder that is in memory. */
  readonly token?: string;
  /** Whose watch it is. */
  readonly watcher?: Watcher;
}

/** What the token's holder gets. */
export interface Grant {
  /** What the vault is encrypted to. Version 0.2 uses the copy only if this is there. */
  readonly kind?: "passphrase" | "keys";
  /** In hex. A loan has none. */
  readonly fileKey?: string;
  /** Only for an unlock that may write. */
  readonly secrets?: Secrets;
  /** The plaintext, unless the vault is large. */
  readonly copy?: Uint8Array;
}

/** An unlock file that has been read, and not yet opened. */
export interface UnlockFile {
  readonly path: string;
  readonly label: Label;
  readonly bytes: Uint8Array<ArrayBuffer>;
}

/** A random token. */
export function newToken(): string {
  return crypto.getRandomValues(new Uint8Array(TOKEN_BYTES)).toHex();
}

/** The well-formed tokens in a variable's value. */
export function tokensIn(text: string | undefined): string[] {
  return text?.split(TOKEN_SEPARATOR).filter((token) => TOKEN.test(token)) ?? [];
}

/** Nothing if the file is missing or has no label. */
export function readUnlockFile(path: string): UnlockFile | undefined {
  try {
    const bytes = Deno.readFileSync(path);
    const label: unknown = JSON.parse(new TextDecoder().decode(firstLine(bytes)));
    const isLabel = isObject(label) && typeof label.place === "string" &&
      typeof label.expires === "number";
    return isLabel ? { path, label: label as unknown as Label, bytes } : undefined;
  } catch {
    return undefined;
  }
}

/** Nothing if the token is another, or the file was altered. */
export async function openGrant({ bytes }: UnlockFile, token: string): Promise<Grant | undefined> {
  try {
    const additionalData = firstLine(bytes);
    const iv = bytes.subarray(additionalData.length, additionalData.length + NONCE_BYTES);
    const plain = new Uint8Array(
      await crypto.subtle.decrypt(
        { name: "AES-GCM", iv, additionalData },
        await keyOf(token),
        bytes.subarray(additionalData.length + NONCE_BYTES),
      ),
    );
    const json = firstLine(plain);
    const copy = plain.length > json.length ? plain.subarray(json.length) : undefined;
    return { ...JSON.parse(new TextDecoder().decode(json)), copy };
  } catch {
    return undefined;
  }
}

/** The bytes of an unlock file. */
export async function sealGrant(label: Label, grant: Grant, token: string): Promise<Uint8Array> {
  const { copy = new Uint8Array(), ...rest } = grant;
  const encoder = new TextEncoder();
  const additionalData = encoder.encode(`${JSON.stringify(label)}\n`);
  const json = encoder.encode(JSON.stringify(rest));
  const padding = encoder.encode(`${" ".repeat(-json.length & (PADDING_BYTES - 1))}\n`);
  const iv = crypto.getRandomValues(new Uint8Array(NONCE_BYTES));
  const sealed = await crypto.subtle.encrypt(
    { name: "AES-GCM", iv, additionalData },
    await keyOf(token),
    concat([json, padding, copy]),
  );
  return concat([additionalData, iv, new Uint8Array(sealed)]);
}

function keyOf(token: string): Promise<CryptoKey> {
  const bytes = Uint8Array.fromHex(token);
  return crypto.subtle.importKey("raw", bytes, "AES-GCM", false, ["encrypt", "decrypt"]);
}

/** With its line feed. */
function firstLine(bytes: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  return bytes.subarray(0, bytes.indexOf(LINE_FEED) + 1);
}
