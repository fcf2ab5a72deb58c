// scrypt, from libsodium. This module is also the entry point of the worker that scrypt.ts starts.

import sodium from "npm:libsodium-wrappers-sumo@0.8.4";

/** A derivation, or without `input` only the warming of the memory for one. */
export interface ScryptJob {
  workFactor: number;
  input?: { passphrase: Uint8Array; salt: Uint8Array };
}

/** The allocator under the wrappers, which their type definitions leave out. */
interface Heap {
  HEAPU8: Uint8Array;
  _malloc(size: number): number;
  _free(address: number): void;
}

interface WorkerScope {
  name?: string;
  onmessage: (event: MessageEvent<ScryptJob>) => void;
  postMessage(key: Uint8Array | null): void;
}

// Fixed by the age format.
const BLOCK_SIZE = 8;
const PARALLELISM = 1;
const KEY_BYTES = 32;
const PAGE_BYTES = 4096;

/** Does the job on this thread. The result is null where the memory is not to be had. */
export async function runScrypt({ workFactor, input }: ScryptJob): Promise<Uint8Array | null> {
  await sodium.ready;
  const cost = 2 ** workFactor;
  try {
    if (!input) return warm(128 * BLOCK_SIZE * cost);
    const { passphrase, salt } = input;
    return sodium
      .crypto_pwhash_scryptsalsa208sha256_ll(
        passphrase,
        salt,
        cost,
        BLOCK_SIZE,
        PARALLELISM,
        KEY_BYTES,
      );
  } catch {
    return null;
  }
}

/** Half of a cold derivation's time goes on the first touch of each page, which needs no input. */
function warm(size: number): null {
  const heap = (sodium as unknown as { libsodium: Heap }).libsodium;
  const address = heap._malloc(size + 16 * PAGE_BYTES);
  if (address === 0) return null;
  const bytes = heap.HEAPU8;
  for (let offset = 0; offset < size; offset += PAGE_BYTES) bytes[address + offset] = 0;
  heap._free(address);
  return null;
}

const scope = globalThis as unknown as WorkerScope;
if (scope.name === "tuck-scrypt") {
  scope.onmessage = async ({ data }) => scope.postMessage(await runScrypt(data));
}
