import type { DatedFields, State } from "../entries/mod.ts";

const ISO_DATE = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/;

/**
 * A date in ISO 8601, or in seconds or milliseconds since 1970. Other forms are not guessed at:
 * 01/02/2024 is January in one country and February in the next.
 */
export function readDate(value: unknown): Date | undefined {
  const text = typeof value === "number" ? String(value) : value;
  if (typeof text !== "string") return undefined;
  if (/^\d{9,10}$/.test(text)) return new Date(Number(text) * 1000);
  if (/^\d{12,13}$/.test(text)) return new Date(Number(text));
  const match = ISO_DATE.exec(text);
  if (match === null) return undefined;
  const lacksZone = text.length > "2024-01-02".length && match[1] === undefined;
  const date = new Date(text.replace(" ", "T") + (lacksZone ? "Z" : ""));
  return date.getTime() > 0 ? date : undefined;
}

/** The fields and the date of a record's state, in the form that `Entries.add` takes. */
export function datedFields({ fields, updated }: State): DatedFields {
  return { fields, updated: updated === undefined ? undefined : new Date(updated) };
}
