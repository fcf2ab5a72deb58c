import { isObject, type JsonObject, MAX_NAME_LENGTH } from "../../base/mod.ts";
import type { Collector } from "../collector.ts";
import { JsonList } from "../containers/json.ts";

/** The checks for what is found at `place` in an export of `manager`. */
export function shapeOf(manager: string, place: string | undefined, collector: Collector): Shape {
  const wrong = (): Error => collector.error(place, `this is not as ${manager} exports it`);
  const object = (value: unknown): JsonObject => {
    if (value === undefined || value === null) return {};
    if (isObject(value)) return value;
    throw wrong();
  };
  const list = (value: unknown): readonly unknown[] => {
    if (value === undefined || value === null) return [];
    if (Array.isArray(value)) return value;
    throw wrong();
  };
  const items = (value: unknown): Iterable<unknown> =>
    value instanceof JsonList ? value : list(value);
  return { wrong, object, list, items, objects: (value) => list(value).map(object) };
}

/** Takes values for what they should be. Null and absence are empty; all else is refused. */
export interface Shape {
  object(value: unknown): JsonObject;
  list(value: unknown): readonly unknown[];
  objects(value: unknown): JsonObject[];
  items(value: unknown): Iterable<unknown>;
  /** The refusal. */
  wrong(): Error;
}

/** A JSON value as a field's text. Null and `[]` are empty; what is not text stays JSON. */
export function textOf(value: unknown): string {
  if (value === undefined || value === null) return "";
  return typeof value === "string" ? value : JSON.stringify(value).replace(/^\[\]$/, "");
}

/** The path of a folder, from folders that each name their parent. */
export function folderPath(
  id: unknown,
  folders: ReadonlyMap<unknown, { name: unknown; parent: unknown }>,
): string[] {
  const path: string[] = [];
  const seen = new Set<unknown>();
  // Parents can lead in a circle, and a name has no room for more folders than characters.
  for (
    ;
    folders.has(id) && !seen.has(id) && seen.size < MAX_NAME_LENGTH;
    id = folders.get(id)!.parent
  ) {
    seen.add(id);
    path.unshift(textOf(folders.get(id)!.name));
  }
  return path;
}
