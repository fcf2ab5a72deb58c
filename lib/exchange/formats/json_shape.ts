// Reading the values in an export's JSON, whose shape cannot be trusted.

import { isObject, type JsonObject, MAX_NAME_LENGTH } from "../../base/mod.ts";
import { JsonList } from "../containers/json.ts";
import type { Source } from "../source.ts";

/** Checks that values have the expected type. Null and undefined count as empty. */
export interface Shape {
  object(value: unknown): JsonObject;
  list(value: unknown): readonly unknown[];
  /** A list of objects. */
  objects(value: unknown): JsonObject[];
  /** A list of entries, which may be a {@linkcode JsonList}. */
  items(value: unknown): Iterable<unknown>;
  /** The error that a failed check throws. */
  mismatch(): Error;
}

/** The checks for an export of `manager`. Their error names `place`, if one is given. */
export function shapeOf(manager: string, source: Source, place?: string): Shape {
  const mismatch = (): Error => source.errorAt(place, `this is not as ${manager} exports it`);
  const object = (value: unknown): JsonObject => {
    if (value === undefined || value === null) return {};
    if (isObject(value)) return value;
    throw mismatch();
  };
  const list = (value: unknown): readonly unknown[] => {
    if (value === undefined || value === null) return [];
    if (Array.isArray(value)) return value;
    throw mismatch();
  };
  const items = (value: unknown): Iterable<unknown> =>
    value instanceof JsonList ? value : list(value);
  return { mismatch, object, list, items, objects: (value) => list(value).map(object) };
}

/**
 * A JSON value as a field's text. Null and `[]` are empty, and anything but a string stays JSON.
 */
export function fieldText(value: unknown): string {
  if (value === undefined || value === null) return "";
  return typeof value === "string" ? value : JSON.stringify(value).replace(/^\[\]$/, "");
}

/** The path of a folder, outermost first, where each folder names its parent by id. */
export function folderPath(
  id: unknown,
  folders: ReadonlyMap<unknown, { name: unknown; parent: unknown }>,
): string[] {
  const path: string[] = [];
  // Parents can form a cycle, or a chain with more folders than a name has room for.
  const seen = new Set<unknown>();
  while (folders.has(id) && !seen.has(id) && seen.size < MAX_NAME_LENGTH) {
    seen.add(id);
    const { name, parent } = folders.get(id)!;
    path.unshift(fieldText(name));
    id = parent;
  }
  return path;
}
