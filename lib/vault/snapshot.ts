// Reading a vault: from an unlock's copy if there is one, and otherwise by decrypting the file.

import { fileHolds } from "../base/mod.ts";
import { EntryTable } from "../entries/mod.ts";
import type { Access } from "./access.ts";
import type { Snapshot } from "./types.ts";
import { currentCopy, lentCopy } from "./unlock/unlocks.ts";

/** The vault as it is now; nothing if there is none. It may ask for the passphrase. */
export async function readSnapshot(access: Access): Promise<Snapshot | undefined> {
  const result = await read(access, "asking");
  return typeof result === "object" ? result : undefined;
}

/**
 * The vault as it is now, if an unlock or the keyring opens it. It asks for no passphrase. A plugin,
 * which may ask a question of its own, is tried only for a vault that was open before, as `last`.
 */
export async function refresh(
  access: Access,
  last?: Snapshot,
): Promise<Snapshot | "unchanged" | "locked" | "missing"> {
  if (last && await fileHolds(access.path, last.bytes)) return "unchanged";
  return await read(access, last ? "again" : "quietly");
}

/** The entries of a vault that a sync has lent under `token`, while the loan lasts. */
export async function borrow(path: string, token: string): Promise<EntryTable | undefined> {
  const plaintext = await lentCopy(path, token);
  return plaintext && new EntryTable(plaintext);
}

async function read(
  access: Access,
  how: "asking" | "again" | "quietly",
): Promise<Snapshot | "locked" | "missing"> {
  const copy = await currentCopy(access.path, access.caller);
  if (copy) {
    return { entries: new EntryTable(copy.plaintext), bytes: copy.bytes, unlock: copy.unlock };
  }
  return await (await import("./unseal.ts")).decryptSnapshot(access, how);
}
