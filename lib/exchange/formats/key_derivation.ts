// The key derivations of encrypted exports. A file names its own cost, so each function checks that
// first, and gives the derivation to run once the password is known.

import { createCipheriv, scrypt as nodeScrypt } from "node:crypto";
import { concat } from "../../base/mod.ts";
import type { Collector } from "../collector.ts";

const KIB_IN_GIB = 1024 * 1024;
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
export function argon2(settings: Argon2Settings, collector: Collector): Derive {
  const { memory, passes, parallelism, nonce, version = 0x13 } = settings;
  checkCost(memory, KIB_IN_GIB, "Argon2 with 1 GiB of memory", collector);
  checkCost(
    passes,
    64 * KIB_IN_GIB / Math.max(memory, 1024),
    "Argon2 with 64 GiB in all its passes",
    collector,
  );
  checkCost(parallelism, 256, "Argon2 with 256 lanes", collector);
  if (memory < 8 * parallelism || nonce.length < 8 || ![0x10, 0x13].includes(version)) {
    throw unusable(collector);
  }
  return (secret) => runArgon2(secret, { ...settings, version });
}

/** PBKDF2 with SHA-256, up to 10 million iterations. */
export function pbkdf2(salt: Uint8Array, iterations: number, collector: Collector): Derive {
  checkCost(iterations, 10_000_000, "10,000,000 iterations of PBKDF2", collector);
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
  collector: Collector,
): Derive {
  for (const factor of [N, r, p, N * r * p]) {
    checkCost(factor, 8 * KIB_IN_GIB, "scrypt with 1 GiB of memory", collector);
  }
  if (N < 2 || (N & (N - 1)) !== 0 || N >= 2 ** (16 * r) || r * p > 1024) throw unusable(collector);
  return (secret) =>
    new Promise((resolve, reject) =>
      nodeScrypt(
        secret,
        salt,
        32,
        { N, r, p, maxmem: 2 ** 31 },
        (error, key) => error ? reject(unusable(collector)) : resolve(new Uint8Array(key)),
      )
    );
}

/** KeePass's AES-KDF, up to 500 million rounds. */
export function aesKdf(seed: Uint8Array, rounds: number, collector: Collector): Derive {
  checkCost(rounds, 500_000_000, "500,000,000 rounds of AES", collector);
  if (seed.length !== 32) throw unusable(collector);
  const zeros = new Uint8Array(16 * AES_BLOCKS_AT_ONCE);
  // Encrypting a block over and over is CBC on zeros, with that block as the IV.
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

function checkCost(cost: number, most: number, limit: string, collector: Collector): void {
  if (cost > most) {
    const problem = `its key derivation costs more than the limit of ${limit}`;
    throw collector.tooMuch(undefined, problem, "lower the cost in the other manager's settings");
  }
  if (!Number.isInteger(cost) || cost < 1) throw unusable(collector);
}

function unusable(collector: Collector): Error {
  return collector.error(undefined, "the export is encrypted, with settings that cannot be right");
}
