// The key derivations of encrypted exports. The file states their cost, so a hostile one could make
// tuck work for days. Each function checks the cost against a limit, before the password is asked
// for, and returns the derivation to run afterwards.

import { createCipheriv, scrypt as nodeScrypt } from "node:crypto";
import { concat } from "../../base/mod.ts";
import type { Source } from "../source.ts";

const KIB_IN_GIB = 1024 * 1024;
const ARGON2_VERSION = { first: 0x10, latest: 0x13 };
const AES_BLOCKS_AT_ONCE = 65_536;

/** Makes a key of 32 bytes from a password's bytes. */
export type Derive = (secret: Uint8Array) => Promise<Uint8Array>;

/** What Argon2 is given. */
export interface Argon2Settings {
  readonly name: "Argon2d" | "Argon2id";
  readonly nonce: Uint8Array;
  /** In KiB. */
  readonly memory: number;
  readonly passes: number;
  readonly parallelism: number;
  readonly version?: number;
}

/** Argon2, with settings that tuck chose or has checked. */
export async function runArgon2(secret: Uint8Array, settings: Argon2Settings): Promise<Uint8Array> {
  // The type definitions do not know these algorithms yet.
  const format = "raw-secret" as "raw";
  const key = await crypto.subtle.importKey(format, secret.slice(), settings.name, false, [
    "deriveBits",
  ]);
  return new Uint8Array(await crypto.subtle.deriveBits(settings, key, 256));
}

/** Argon2, up to 1 GiB of memory, and 64 GiB for all its passes together. */
export function argon2(settings: Argon2Settings, source: Source): Derive {
  const { memory, passes, parallelism, nonce, version = ARGON2_VERSION.latest } = settings;
  checkCost(memory, KIB_IN_GIB, "Argon2 with 1 GiB of memory", source);
  checkCost(
    passes,
    64 * KIB_IN_GIB / Math.max(memory, 1024),
    "Argon2 with 64 GiB in all its passes",
    source,
  );
  checkCost(parallelism, 256, "Argon2 with 256 lanes", source);
  if (
    memory < 8 * parallelism || nonce.length < 8 || !Object.values(ARGON2_VERSION).includes(version)
  ) {
    throw invalidSettings(source);
  }
  return (secret) => runArgon2(secret, { ...settings, version });
}

/** PBKDF2 with SHA-256, up to 10 million iterations. */
export function pbkdf2(salt: Uint8Array, iterations: number, source: Source): Derive {
  checkCost(iterations, 10_000_000, "10,000,000 iterations of PBKDF2", source);
  return async (secret) => {
    const key = await crypto.subtle.importKey("raw", secret.slice(), "PBKDF2", false, [
      "deriveBits",
    ]);
    const settings = { name: "PBKDF2", hash: "SHA-256", salt: salt.slice(), iterations };
    return new Uint8Array(await crypto.subtle.deriveBits(settings, key, 256));
  };
}

/** scrypt, up to 1 GiB for all its lanes together. */
export function scrypt(
  salt: Uint8Array,
  { N, r, p }: { N: number; r: number; p: number },
  source: Source,
): Derive {
  for (const factor of [N, r, p, N * r * p]) {
    checkCost(factor, 8 * KIB_IN_GIB, "scrypt with 1 GiB of memory", source);
  }
  const isPowerOfTwo = N >= 2 && (N & (N - 1)) === 0;
  if (!isPowerOfTwo || N >= 2 ** (16 * r) || r * p > 1024) throw invalidSettings(source);
  return (secret) =>
    new Promise((resolve, reject) =>
      nodeScrypt(
        secret,
        salt,
        32,
        { N, r, p, maxmem: 2 ** 31 },
        (error, key) => error ? reject(invalidSettings(source)) : resolve(new Uint8Array(key)),
      )
    );
}

/** KeePass's AES-KDF, up to 500 million rounds. */
export function aesKdf(seed: Uint8Array, rounds: number, source: Source): Derive {
  checkCost(rounds, 500_000_000, "500,000,000 rounds of AES", source);
  if (seed.length !== 32) throw invalidSettings(source);
  const zeros = new Uint8Array(16 * AES_BLOCKS_AT_ONCE);
  // AES-KDF encrypts one block over and over. CBC does just that, natively, if the block is its IV
  // and the plaintext is zeros.
  const transform = (block: Uint8Array): Uint8Array => {
    const cipher = createCipheriv("aes-256-cbc", seed, block);
    for (let left = rounds; left > 0; left -= AES_BLOCKS_AT_ONCE) {
      block = cipher.update(zeros.subarray(0, 16 * left)).subarray(-16);
    }
    return block;
  };
  return async (secret) => {
    const halves = concat([transform(secret.subarray(0, 16)), transform(secret.subarray(16))]);
    return new Uint8Array(await crypto.subtle.digest("SHA-256", halves));
  };
}

function checkCost(cost: number, maxCost: number, limit: string, source: Source): void {
  if (cost > maxCost) {
    const problem = `its key derivation costs more than the limit of ${limit}`;
    throw source.overLimit(problem, "lower the cost in the other manager's settings");
  }
  if (!Number.isInteger(cost) || cost < 1) throw invalidSettings(source);
}

function invalidSettings(source: Source): Error {
  return source.error("the export is encrypted, with settings that cannot be right");
}
