// An unlocked shell holds a random token. A file in the runtime folder holds the vault's file key
// and an expiry, and for a shell that may write what opens the vault, sealed under that token with
// AES-256-GCM. Neither is any use alone.

import { concat, fileError, TuckError } from "../../base/mod.ts";
import { digestOf } from "../digest.ts";
import type { Secrets } from "../keyring.ts";
import { isPosix, unlockFolders } from "../system.ts";

const TOKEN_BYTES = 32;
const TOKEN = /^[\da-f]{64}$/;
const FILE_NAME = /^[\da-f]{16}-[\da-f]{16}\.unlock/;
const NONCE_BYTES = 12;
const TIME_BYTES = 8;
const FILE_KEY_BYTES = 16;
/** So that the file's size does not tell the passphrase's length. */
const PADDING_BYTES = 512;
const FOLDER_LIST = "unlock-folders";

/** What is sealed. */
export interface Grant {
  fileKey: Uint8Array;
  /** Milliseconds since 1970. */
  expires: number;
  /** Only for a shell that may write. */
  secrets?: Secrets;
}

/** A token for one shell. */
export function newToken(): string {
  return crypto.getRandomValues(new Uint8Array(TOKEN_BYTES)).toHex();
}

/** The sealed key of one vault for one token. */
export class UnlockFile {
  readonly #path: string;
  readonly #key: CryptoKey;

  private constructor(path: string, key: CryptoKey) {
    this.#path = path;
    this.#key = key;
  }

  /** Nothing if `token` is not one of ours. */
  static async of(vaultPath: string, token: string): Promise<UnlockFile | undefined> {
    if (!TOKEN.test(token)) return undefined;
    const bytes = Uint8Array.fromHex(token);
    const key = await crypto.subtle.importKey("raw", bytes, "AES-GCM", false, [
      "encrypt",
      "decrypt",
    ]);
    return new UnlockFile(
      `${folder()}/${await vaultTag(vaultPath)}-${await tag(token)}.unlock`,
      key,
    );
  }

  /** The grant, while it lasts. A file that has expired or does not open is removed. */
  async read(): Promise<Grant | undefined> {
    try {
      const bytes = await Deno.readFile(this.#path);
      const algorithm = { name: "AES-GCM", iv: bytes.subarray(0, NONCE_BYTES) };
      const plain = await crypto.subtle.decrypt(algorithm, this.#key, bytes.subarray(NONCE_BYTES));
      const expires = new DataView(plain).getFloat64(0);
      const fileKey = new Uint8Array(plain, TIME_BYTES, FILE_KEY_BYTES);
      const json = new TextDecoder().decode(new Uint8Array(plain, TIME_BYTES + FILE_KEY_BYTES));
      const secrets: Secrets | undefined = json ? JSON.parse(json) : undefined;
      if (Date.now() < expires) return { fileKey, expires, secrets };
    } catch {
      // Whatever is wrong with it, the answer is to ask for the passphrase.
    }
    await this.remove();
  }

  async write({ fileKey, expires, secrets }: Grant): Promise<void> {
    const json = new TextEncoder().encode(secrets && JSON.stringify(secrets));
    const spaces = new Uint8Array(-json.length & (PADDING_BYTES - 1)).fill(0x20);
    const plain = concat([new Uint8Array(TIME_BYTES), fileKey, json, spaces]);
    new DataView(plain.buffer).setFloat64(0, expires);
    const iv = crypto.getRandomValues(new Uint8Array(NONCE_BYTES));
    const sealed = await crypto.subtle.encrypt({ name: "AES-GCM", iv }, this.#key, plain);
    const temporary = `${this.#path}.${iv.toHex()}`;
    try {
      await makePrivateFolder();
      await Deno.writeFile(temporary, concat([iv, new Uint8Array(sealed)]), {
        mode: 0o600,
        createNew: true,
      });
      // So that a shell without this token can tell when to sweep the file away.
      await Deno.utime(temporary, new Date(), new Date(expires));
      await Deno.rename(temporary, this.#path);
    } catch (error) {
      throw fileError(`cannot write to ${folder()}`, error);
    }
  }

  async remove(): Promise<void> {
    await Deno.remove(this.#path).catch(() => {});
  }
}

/** Notes where this shell's files go, for a shell with other variables. Says whether it could. */
export async function noteFolder(stateFolder: string | undefined): Promise<boolean> {
  if (stateFolder === undefined) return false;
  try {
    if ((await notedFolders(stateFolder)).includes(folder())) return true;
    await Deno.mkdir(stateFolder, { recursive: true, mode: 0o700 });
    const options = { append: true, mode: 0o600 };
    await Deno.writeTextFile(`${stateFolder}/${FOLDER_LIST}`, `${folder()}\n`, options);
    return true;
  } catch {
    return false;
  }
}

/** Removes expired files, and with `vaultPath` every file of that vault, wherever they may be. */
export async function sweepUnlockFiles(
  stateFolder: string | undefined,
  vaultPath?: string,
): Promise<void> {
  const prefix = vaultPath && await vaultTag(vaultPath);
  const noted = [folder(), ...await notedFolders(stateFolder)];
  for (const place of new Set([...noted, ...unlockFolders()])) {
    // In /tmp, a folder that no shell of this person has used may be someone else's.
    await sweep(place, prefix).catch((error) => noted.includes(place) && Promise.reject(error));
  }
}

async function sweep(place: string, prefix: string | undefined): Promise<void> {
  const unlessGone = (error: unknown): undefined => {
    if (!(error instanceof Deno.errors.NotFound)) throw fileError(`cannot clear ${place}`, error);
  };
  for (const { name } of await Array.fromAsync(Deno.readDir(place)).catch(unlessGone) ?? []) {
    if (!FILE_NAME.test(name)) continue;
    const path = `${place}/${name}`;
    const expires = (await Deno.lstat(path).catch(unlessGone))?.mtime?.getTime() ?? 0;
    const ofThisVault = prefix && name.startsWith(prefix);
    if (ofThisVault || expires <= Date.now()) await Deno.remove(path).catch(unlessGone);
  }
}

async function notedFolders(stateFolder: string | undefined): Promise<string[]> {
  const list = stateFolder &&
    await Deno.readTextFile(`${stateFolder}/${FOLDER_LIST}`).catch(() => "");
  return list?.split("\n").filter(Boolean) ?? [];
}

function folder(): string {
  return unlockFolders()[0];
}

async function makePrivateFolder(): Promise<void> {
  await Deno.mkdir(folder(), { recursive: true, mode: 0o700 });
  // In /tmp, someone else may have made it first. If it is 0700 and theirs, writing fails.
  const { isDirectory, mode } = await Deno.lstat(folder());
  if (isDirectory && (!isPosix() || (mode! & 0o077) === 0)) return;
  throw new TuckError(`${folder()} is not a private folder`, {
    hint: "remove it, or set XDG_RUNTIME_DIR",
  });
}

async function vaultTag(vaultPath: string): Promise<string> {
  return await tag(await Deno.realPath(vaultPath).catch(() => vaultPath));
}

async function tag(text: string): Promise<string> {
  return (await digestOf(text)).slice(0, 16);
}
