import type { JsonObject } from "../../base/mod.ts";
import type { Collector } from "../collector.ts";
import { readDate } from "../dates.ts";
import type { Attachment, Draft } from "../draft.ts";
import { FieldList } from "../field_list.ts";
import { fieldText, folderPath, type Shape, shapeOf } from "./json_shape.ts";
import { inSection } from "./sections.ts";

/** Enpass's types of field that fill one of tuck's standard fields, in order of preference. */
const STANDARD_TYPES = [
  ["username", "username"],
  ["email", "username"],
  ["password", "password"],
  ["url", "url"],
  ["totp", "otp"],
];

/** Reads the JSON export of Enpass 6. */
export function read(file: JsonObject, collector: Collector): string {
  const whole = shapeOf("Enpass", collector.source);
  // The export says "folders" for what the app calls tags, and an item can have several.
  const tags = new Map(
    whole.objects(file.folders).map((
      tag,
    ) => [tag.uuid, { name: tag.title, parent: tag["parent_uuid"] }]),
  );
  let count = 0;
  for (const found of whole.items(file.items)) {
    const place = `item ${++count}`;
    const shape = shapeOf("Enpass", collector.source, place);
    const item = shape.object(found);
    if (!("title" in item)) throw shape.mismatch();
    const paths = shape.list(item.folders).map((id) => folderPath(id, tags));
    collector.add(place, draftOf(item, paths, shape));
  }
  return "Enpass JSON";
}

function draftOf(item: JsonObject, paths: readonly string[][], shape: Shape): Draft {
  const all = withSectionsInLabels(shape.objects(item.fields));
  const filled = all.filter(({ value, deleted }) => fieldText(value) !== "" && !deleted);
  const fields = new FieldList();
  /** The name in tuck of each field that has been added. */
  const names = new Map<JsonObject, string>();
  for (const [type, name] of STANDARD_TYPES) {
    const ofType = filled.filter((field) => field.type === type);
    for (const field of ofType) {
      // Every URL becomes `url`, `url2` and so on. A second password, say, keeps its own label.
      if (name !== "url" && fields.get(name) !== undefined) break;
      names.set(field, fields.addCustom(name, fieldText(field.value)));
    }
  }
  fields.add("notes", fieldText(item.note));
  for (const field of filled.filter((field) => !names.has(field))) {
    names.set(field, fields.addCustom(fieldText(field.label), fieldText(field.value)));
  }
  if (paths.length > 1) fields.add("tags", paths.map((path) => path.join("/")).join(";"));
  if (item.archived) fields.add("archived", "true");

  const past = all.flatMap((field) => {
    // A deleted field must not be mistaken for the field that has its label today.
    const name = names.get(field) ?? `former ${fieldText(field.label)}`;
    return pastValuesOf(field, shape).map((old) => ({ name, old }));
  });
  const readable = past.filter(({ old }) => !old.encrypted);
  return {
    folders: paths[0] ?? [],
    title: fieldText(item.title),
    fields: fields.toFields(),
    files: shape.objects(item.attachments).map(attachmentOf),
    removed: Boolean(item.trashed),
    created: readDate(item.createdAt),
    updated: readDate(item["updated_at"]),
    oldValues: readable.map(({ name, old }) => ({
      field: name,
      value: fieldText(old.value),
      until: readDate(old["updated_at"]),
    })),
    warnings: readable.length < past.length ? ["old values that are encrypted were left out"] : [],
  };
}

/** In Enpass a section is a field that heads those after it. */
function withSectionsInLabels(fields: readonly JsonObject[]): JsonObject[] {
  let section = "";
  return fields.toSorted((a, b) => Number(a.order) - Number(b.order) || 0).flatMap((field) => {
    const label = fieldText(field.label);
    if (field.type !== "section") return { ...field, label: inSection(section, label) };
    if (!field.deleted) section = label;
    return [];
  });
}

/** A field's history, and its last value too if the field was deleted. */
function pastValuesOf(field: JsonObject, shape: Shape): JsonObject[] {
  const history = shape.objects(field.history);
  return field.deleted && field.value ? [...history, field] : history;
}

function attachmentOf({ name, data }: JsonObject): Attachment {
  try {
    return { name: fieldText(name), base64: Uint8Array.fromBase64(data as string).toBase64() };
  } catch {
    return { name: fieldText(name), base64: undefined };
  }
}
