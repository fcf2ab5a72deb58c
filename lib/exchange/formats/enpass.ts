import type { JsonObject } from "../../base/mod.ts";
import type { Collector, Draft, OldValue } from "../collector.ts";
import { readDate } from "../dates.ts";
import { FieldList } from "../field_list.ts";
import { folderPath, type Shape, shapeOf, textOf } from "./json_shape.ts";

/** tuck's field for the first value of a type. Later ones keep their labels. */
const TYPES = [
  ["username", "username"],
  ["email", "username"],
  ["password", "password"],
  ["url", "url"],
  ["totp", "otp"],
];

/** Reads the JSON export of Enpass 6. */
export function read(file: JsonObject, collector: Collector): string {
  const whole = shapeOf("Enpass", undefined, collector);
  const tags = new Map(
    whole.objects(file.folders).map((
      tag,
    ) => [tag.uuid, { name: tag.title, parent: tag["parent_uuid"] }]),
  );
  let count = 0;
  for (const found of whole.items(file.items)) {
    const place = `item ${++count}`;
    const shape = shapeOf("Enpass", place, collector);
    const item = shape.object(found);
    if (!("title" in item)) throw shape.wrong();
    collector.add(
      place,
      draftOf(item, shape.list(item.folders).map((id) => folderPath(id, tags)), shape),
    );
  }
  return "Enpass JSON";
}

function draftOf(item: JsonObject, paths: readonly string[][], shape: Shape): Draft {
  const all = shape.objects(item.fields).filter(({ type }) => type !== "section");
  const filled = all.filter(({ value, deleted }) => textOf(value) !== "" && !deleted);
  const fields = new FieldList();
  const names = new Map<JsonObject, string>();
  for (const [type, name] of TYPES) {
    const ofType = filled.filter((field) => field.type === type);
    for (const field of ofType) {
      if (name !== "url" && fields.get(name) !== undefined) break;
      names.set(field, fields.addCustom(name, textOf(field.value)));
    }
  }
  fields.add("notes", textOf(item.note));
  for (const field of filled.filter((field) => !names.has(field))) {
    names.set(field, fields.addCustom(textOf(field.label), textOf(field.value)));
  }
  if (paths.length > 1) fields.add("tags", paths.map((path) => path.join("/")).join(";"));
  if (item.archived) fields.add("archived", "true");

  const warnings = new Set<string>();
  const oldValues = all.flatMap((field): OldValue[] => {
    const past = [...shape.objects(field.history), ...field.deleted && field.value ? [field] : []];
    if (past.some(({ encrypted }) => encrypted)) {
      warnings.add("old values that are encrypted were left out");
    }
    // A field that is gone must not pass for the one that has its label today.
    const name = names.get(field) ?? `former ${textOf(field.label)}`;
    return past.filter(({ encrypted }) => !encrypted)
      .map((old) => ({
        field: name,
        value: textOf(old.value),
        until: readDate(old["updated_at"]),
      }));
  });
  const files = shape.objects(item.attachments).map(({ name, data }) => {
    try {
      return { name: textOf(name), base64: Uint8Array.fromBase64(data as string).toBase64() };
    } catch {
      return { name: textOf(name), base64: undefined };
    }
  });
  return {
    folders: paths[0] ?? [],
    title: textOf(item.title),
    fields: fields.toFields(),
    files,
    removed: !!item.trashed,
    created: readDate(item.createdAt),
    updated: readDate(item["updated_at"]),
    oldValues,
    warnings: [...warnings],
  };
}
