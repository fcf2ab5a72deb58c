import { isObject, type JsonObject } from "../../base/mod.ts";
import type { Attachment, Collector, Draft } from "../collector.ts";
import { readDate } from "../dates.ts";
import { FieldList } from "../field_list.ts";
import { type Shape, shapeOf, textOf } from "./json_shape.ts";
import type { Archive } from "../containers/zip.ts";

type FindFile = (attributes: JsonObject) => Attachment;

/** Reads 1Password's 1PUX: the `export.data` in it, and the files beside that. */
export function read(file: JsonObject, collector: Collector, archive?: Archive): string {
  const whole = shapeOf("1Password", undefined, collector);
  // Each is at files/ID__NAME. Those without a name are icons.
  const paths = new Map(
    archive?.unread().map((path) => [/files\/([^_/]+)__/.exec(path)?.[1], path]),
  );
  const findFile: FindFile = ({ documentId, fileName }) => ({
    name: textOf(fileName),
    base64: archive?.read(paths.get(textOf(documentId)))?.toBase64(),
  });

  const accounts = whole.objects(file.accounts);
  let count = 0;
  for (const account of accounts) {
    if (account.vaults === undefined) throw whole.wrong();
    const outer = accounts.length > 1 ? [textOf(whole.object(account.attrs).accountName)] : [];
    for (const vault of whole.objects(account.vaults)) {
      const folders = [...outer, textOf(whole.object(vault.attrs).name)];
      for (const found of whole.items(vault.items)) {
        const place = `item ${++count}`;
        const shape = shapeOf("1Password", place, collector);
        // The first exports wrapped each item in another object.
        const item = shape.object(shape.object(found).item ?? found);
        if (!item.overview || !item.details) throw shape.wrong();
        collector.add(place, { folders, ...draftOf(item, findFile, shape) });
      }
    }
  }
  for (const path of archive?.unread().filter((path) => /files\/[^_/]+__/.test(path)) ?? []) {
    collector.warn(`${path} belongs to no item, and was left out`);
  }
  return "1Password 1PUX";
}

function draftOf(item: JsonObject, findFile: FindFile, shape: Shape): Omit<Draft, "folders"> {
  const [overview, details] = [shape.object(item.overview), shape.object(item.details)];
  const fields = new FieldList();
  const form = shape.objects(details.loginFields);
  const isLogin = ({ designation }: JsonObject): boolean =>
    designation === "username" || designation === "password";
  for (const field of form.filter(isLogin)) {
    fields.add(textOf(field.designation), textOf(field.value));
  }
  fields.add("password", textOf(details.password));
  const urls = [overview, ...shape.objects(overview.urls)].map(({ url }) => textOf(url));
  for (const url of new Set(urls)) fields.add("url", url);
  fields.add("notes", textOf(details.notesPlain));

  const files = details.documentAttributes
    ? [findFile(shape.object(details.documentAttributes))]
    : [];
  for (const section of shape.objects(details.sections)) {
    for (const field of shape.objects(section.fields)) {
      const label = textOf(field.title) || textOf(section.title);
      for (const [kind, value] of Object.entries(shape.object(field.value))) {
        if (kind === "file") files.push(findFile(shape.object(value)));
        else addValue(fields, label, kind, value);
      }
    }
  }
  for (const field of form.filter((field) => !isLogin(field))) {
    fields.add(textOf(field.name) || textOf(field.id), textOf(field.value));
  }
  fields.add("passkey", textOf(details.passkey));
  fields.add("tags", shape.list(overview.tags).map(textOf).join(";"));
  if (item.state === "archived") fields.add("archived", "true");

  return {
    title: textOf(overview.title),
    fields: fields.toFields(),
    files,
    hasPasskey: textOf(details.passkey) !== "",
    removed: item.trashed === true || item.state === "trashed" || item.state === "deleted",
    created: readDate(item.createdAt),
    updated: readDate(item.updatedAt),
    oldValues: shape.objects(details.passwordHistory)
      .map(({ value, time }) => ({
        field: "password",
        value: textOf(value),
        until: readDate(time),
      })),
  };
}

function addValue(fields: FieldList, label: string, kind: string, value: unknown): void {
  if (kind === "totp") return fields.add("otp", textOf(value));
  if (kind === "monthYear") {
    return fields.add(label, textOf(value).replace(/^(\d{4})(\d\d)$/, "$1-$2"));
  }
  if (kind === "date" && typeof value === "number") {
    return fields.add(label, new Date(value * 1000).toJSON()?.replace(/T.*/, "") ?? String(value));
  }
  if (!isObject(value)) return fields.add(label, textOf(value));
  if (kind === "email") return fields.add(label, textOf(value["email_address"]));
  // An address or an SSH key. The key's metadata has it again, in OpenSSH's form.
  const { metadata, ...parts } = value;
  for (
    const [name, part] of Object.entries({
      ...parts,
      ...isObject(metadata) ? metadata : { metadata },
    })
  ) {
    fields.add(name, textOf(part));
  }
}
