// The code that runs in the scrypt worker. libsodium's heap, and so its warm memory, lasts from one
// job to the next.

import sodium from "npm:libsodium-wrappers-sumo@0.8.4";

/** A derivation. Without `input`, the job only touches the memory that one would need. */
export interface ScryptJob {
  /** scrypt's N. */
  cost: number;
  input?: { passphrase: Uint8Array; salt: Uint8Array };
}

/** The allocator under the wrappers, which their type definitions leave out. */
interface Heap {
  HEAPU8: Uint8Array;
  _malloc(size: number): number;
  _free(address: number): void;
}

interface WorkerScope {
  onmessage: (event: MessageEvent<ScryptJob>) => void;
  postMessage(key: Uint8Array | null): void;
}

const BYTES_PER_COST = 1024;
const PAGE_BYTES = 4096;

const scope = globalThis as unknown as WorkerScope;
scope.onmessage = async ({ data: { cost, input } }) => {
  await sodium.ready;
  let key = null;
  try {
    if (input) {
      const { passphrase, salt } = input;
      const [r, p, keyBytes] = [8, 1, 32];
      key = sodium.crypto_pwhash_scryptsalsa208sha256_ll(passphrase, salt, cost, r, p, keyBytes);
    } else touch(cost * BYTES_PER_COST);
  } catch {
    // Out of memory. The caller tries another way, and reports it if that fails too.
  }
  scope.postMessage(key);
};

function touch(size: number): void {
  const heap = (sodium as unknown as { libsodium: Heap }).libsodium;
  const address = heap._malloc(size + 16 * PAGE_BYTES);
  if (address === 0) return;
  const bytes = heap.HEAPU8;
  for (let offset = 0; offset < size; offset += PAGE_BYTES) bytes[address + offset] = 0;
  heap._free(address);
}
