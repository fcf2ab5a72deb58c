// What a reader makes of an item in another manager's export. The collector turns it into an entry.

import type { DatedFields, Fields } from "../entries/mod.ts";

/** A file of an entry. */
export interface Attachment {
  readonly name: string;
  /** Undefined if the export mentions the file but does not contain it. */
  readonly base64: string | undefined;
}

/** An entry as it was at one time. */
export interface DraftVersion extends DatedFields {
  readonly files?: readonly Attachment[];
}

/** An earlier value of one field. */
export interface OldValue {
  readonly field: string;
  readonly value: string;
  /** When the next value replaced it. */
  readonly until?: Date;
}

/** An entry as another manager has it, before it gets its name in tuck. */
export interface Draft extends DraftVersion {
  /** Its folders, outermost first. */
  readonly folders: readonly string[];
  readonly title: string;
  /** Whether it was in the other manager's recycle bin. */
  readonly removed?: boolean;
  /** Its earlier versions, oldest first, if the manager keeps whole versions. */
  readonly history?: readonly DraftVersion[];
  /** Its earlier values, if the manager keeps only those. Values without a date go newest first. */
  readonly oldValues?: readonly OldValue[];
  /** The date for the oldest of the versions that are rebuilt from `oldValues`. */
  readonly created?: Date;
  readonly hasPasskey?: boolean;
  /** Each is shown after the entry's name. */
  readonly warnings?: readonly string[];
}

/**
 * KeePass's reference to a field of another entry, such as `{REF:P@I:46C9…}`. It also turns up in
 * CSV files, and in the exports of managers that people moved to from KeePass.
 */
export const REFERENCE = /\{REF:(\w)@(\w):([^{}]*)\}/gi;

/** Whether an entry's title or any of its values contains a {@linkcode REFERENCE}. */
export function hasReference({ title, fields }: { title: string; fields: Fields }): boolean {
  return [title, ...Object.values(fields)].some((value) => value.search(REFERENCE) >= 0);
}
