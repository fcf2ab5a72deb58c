// Which extensions the person has let in. An extension proves its pairing by showing a random key.
// Only that key's SHA-256 is stored, so reading these files does not let anyone pose as it.

import { fileError, isObject, NotFoundError } from "../base/mod.ts";
import { createSynced } from "../base/new_file.ts";
import { sha256Of } from "../base/sha256.ts";

/** One extension's right to one vault. */
export interface Pairing {
  /** The browser's name, with a number from the second on: `firefox`, `firefox-2`. */
  readonly name: string;
  readonly browser: string;
  readonly vault: string;
  readonly keyHash: string;
  /** When it was made, in ISO 8601. */
  readonly since: string;
}

/** This machine's pairings. Each is a file of its own, so two hosts never write the same one. */
export class Pairings {
  readonly #folder: string;

  /** @param folder where tuck keeps what it knows of browsers. */
  constructor(folder: string) {
    this.#folder = `${folder}/pairings`;
  }

  /** All pairings, by name. A file that cannot be read pairs nothing. */
  async list(): Promise<Pairing[]> {
    const files = await Array.fromAsync(Deno.readDir(this.#folder)).catch(() => []);
    const pairings = await Promise.all(
      files.map(({ name }) => name).sort().map((name) => this.#read(name)),
    );
    return pairings.filter((pairing) => pairing !== undefined);
  }

  /** The pairing with this vault that one of the keys proves. */
  async provenBy(keys: readonly string[], vault: string): Promise<Pairing | undefined> {
    const hashes = keys.map((key) => sha256Of(key).toHex());
    return (await this.list())
      .find((pairing) => pairing.vault === vault && hashes.includes(pairing.keyHash));
  }

  /** Whether a pairing has not been forgotten. */
  async stillHolds({ name, keyHash }: Pairing): Promise<boolean> {
    return (await this.#read(name))?.keyHash === keyHash;
  }

  /** Stores a new pairing under the first free name. */
  async add(browser: string, vault: string, key: string): Promise<Pairing> {
    const stored = {
      browser,
      vault,
      keyHash: sha256Of(key).toHex(),
      since: new Date().toISOString(),
    };
    const bytes = new TextEncoder().encode(`${JSON.stringify(stored)}\n`);
    const cannotWrite = (error: unknown): never => {
      throw fileError(`cannot write to ${this.#folder}`, error);
    };
    await Deno.mkdir(this.#folder, { recursive: true, mode: 0o700 }).catch(cannotWrite);
    for (let number = 1;; number++) {
      const name = number === 1 ? browser : `${browser}-${number}`;
      try {
        await createSynced(`${this.#folder}/${name}`, bytes);
        return { ...stored, name };
      } catch (error) {
        if (!(error instanceof Deno.errors.AlreadyExists)) cannotWrite(error);
      }
    }
  }

  /** Ends the pairings with these names: all of them, or none if one is unknown. */
  async forget(names: readonly string[]): Promise<void> {
    const known = (await this.list()).map(({ name }) => name);
    if (!names.every((name) => known.includes(name))) {
      throw new NotFoundError("no pairing has that name", {
        hint: known.length > 0 ? `the pairings are: ${known.join(", ")}` : "nothing is paired",
      });
    }
    for (const name of new Set(names)) await Deno.remove(`${this.#folder}/${name}`);
  }

  async #read(name: string): Promise<Pairing | undefined> {
    const stored: unknown = await Deno.readTextFile(`${this.#folder}/${name}`)
      .then(JSON.parse).catch(() => undefined);
    const isWhole = isObject(stored) &&
      ["browser", "vault", "keyHash", "since"].every((field) => typeof stored[field] === "string");
    return isWhole ? { ...stored as unknown as Pairing, name } : undefined;
  }
}
