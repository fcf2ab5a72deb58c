// An entry's history as a list of replaced values, since people look for a value and not a version.

import { type Entry, type Version, withoutNumber } from "../entries/mod.ts";
import type { Change } from "./changes.ts";
import { fieldNames, valueOf } from "./fields.ts";

/** Something that a version held and the next did not. */
export interface EarlierValue {
  /** The version's number, as in `tuck history`. */
  readonly number: number;
  readonly version: Version;
  /** The field; without one, it is the version's name. */
  readonly field?: string;
  /** Undefined if the field was not set. */
  readonly value?: string;
}

/** What each version lost in the change after it, latest first. */
export function earlierValues(entry: Entry, versions: readonly Version[]): EarlierValue[] {
  return versions.flatMap((version, i) => {
    const next = versions[i - 1] ?? entry;
    const values: EarlierValue[] = fieldNames({ ...next.fields, ...version.fields })
      .map((field) => ({ number: i + 1, version, field, value: valueOf(version.fields, field) }))
      .filter(({ field, value }) => value !== valueOf(next.fields, field));
    const renamed = version.name !== next.name && version.name !== withoutNumber(next.name);
    return renamed ? [...values, { number: i + 1, version, value: version.name }] : values;
  });
}

/** The change that brings one earlier value back, and leaves the rest of the entry as it is. */
export function restoreChange(seen: Entry, { field, value, version }: EarlierValue): Change {
  const done = `Restored the ${field ?? "name"} of`;
  return field === undefined
    ? { kind: "edit", seen, done, name: version.name, fields: {} }
    : { kind: "edit", seen, done, name: seen.name, fields: { [field]: value ?? null } };
}
