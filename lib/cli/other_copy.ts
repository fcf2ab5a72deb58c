// What `merge` and `sync` share.

import { Scrypt } from "../age/mod.ts";
import { commandLine, counted, WrongKeyError } from "../base/mod.ts";
import type { Conflict, MergeReport } from "../entries/mod.ts";
import { EndOfInputError } from "../terminal/errors.ts";
import type { SealedFile } from "../vault/sealed_file.ts";
import type { Context } from "./context.ts";
import { openByAsking, type Unsealed } from "./credentials.ts";
import { note } from "./output.ts";

/** Asks for the passphrase of a copy that the vault's own passphrase or keys did not open. */
export async function askForCopy(
  context: Context,
  sealed: SealedFile,
  refusal: WrongKeyError,
): Promise<Unsealed> {
  if (sealed.workFactor === undefined) throw refusal;
  note(`${sealed.label} has another passphrase`);
  using scrypt = new Scrypt();
  try {
    return await openByAsking(context, sealed, scrypt, "Its password: ");
  } catch (error) {
    // A script that gave no second passphrase has given a wrong one for this file.
    if (!(error instanceof Error && error.cause instanceof EndOfInputError)) throw error;
    throw new WrongKeyError(refusal.message, {
      hint: "give its passphrase on the next line of stdin",
    });
  }
}

/** Says what a merge did, naming no value. */
export function noteMerge({ added, changed, removed, conflicts }: MergeReport): void {
  for (const conflict of conflicts) note(`conflict: ${describe(conflict)}`);
  const counts = `${added} added, ${changed} changed, ${removed} removed`;
  note(`merged: ${counts}, ${counted(conflicts.length, "conflict")}`);
}

function describe({ name, kind, field }: Conflict): string {
  const history = `\`${commandLine("history", name)}\``;
  switch (kind) {
    case "field":
      return `both copies changed the ${field} of "${name}"; the newer won, the other is in ${history}`;
    case "name":
      return `both copies renamed "${name}"; the newer name won`;
    case "removal":
      return `one copy removed "${name}" and the other changed it; see ${history}`;
    case "duplicate":
      return `two entries have the same name; one now answers to "${name}"`;
  }
}
