import { isObject, type JsonObject } from "../../base/mod.ts";
import type { Collector } from "../collector.ts";
import type { Archive } from "../containers/zip.ts";
import { readDate } from "../dates.ts";
import type { Attachment, Draft } from "../draft.ts";
import { FieldList } from "../field_list.ts";
import { fieldText, type Shape, shapeOf } from "./json_shape.ts";
import { inSection } from "./sections.ts";

type FindFile = (attributes: JsonObject) => Attachment;

/** A field in one of an item's sections. The export writes its value as `{ KIND: value }`. */
interface SectionField {
  readonly id: string;
  readonly section: string;
  readonly label: string;
  readonly kind: string;
  readonly value: unknown;
}

/**
 * The ids of the built-in fields that hold the login of a server, a database, an email account or
 * an API credential. Their labels are in the person's language. A field that a person adds has a
 * random id.
 */
const LOGIN_IDS = new Map([
  ["username", "username"],
  ["pop_username", "username"],
  ["password", "password"],
  ["pop_password", "password"],
  ["credential", "password"],
  ["url", "url"],
]);
/** A wireless router also has a `password`, but that one is its administrator's. */
const ROUTER = { category: "109", loginIds: new Map([["wireless_password", "password"]]) };

/** Reads 1Password's 1PUX: the `export.data` in it, and the files beside that. */
export function read(file: JsonObject, collector: Collector, archive?: Archive): string {
  const whole = shapeOf("1Password", collector.source);
  // An attachment is at files/ID__NAME. The other files in that folder are icons.
  const paths = new Map(
    archive?.unread().map((path) => [/files\/([^_/]+)__/.exec(path)?.[1], path]),
  );
  const findFile: FindFile = ({ documentId, fileName }) => ({
    name: fieldText(fileName),
    base64: archive?.read(paths.get(fieldText(documentId)))?.toBase64(),
  });

  const accounts = whole.objects(file.accounts);
  let count = 0;
  for (const account of accounts) {
    if (account.vaults === undefined) throw whole.mismatch();
    const accountFolder = accounts.length > 1
      ? [fieldText(whole.object(account.attrs).accountName)]
      : [];
    for (const vault of whole.objects(account.vaults)) {
      const folders = [...accountFolder, fieldText(whole.object(vault.attrs).name)];
      for (const found of whole.items(vault.items)) {
        const place = `item ${++count}`;
        const shape = shapeOf("1Password", collector.source, place);
        // The first exports wrapped each item in another object.
        const item = shape.object(shape.object(found).item ?? found);
        if (!item.overview || !item.details) throw shape.mismatch();
        collector.add(place, { folders, ...draftOf(item, findFile, shape) });
      }
    }
  }
  return "1Password 1PUX";
}

function draftOf(item: JsonObject, findFile: FindFile, shape: Shape): Omit<Draft, "folders"> {
  const [overview, details] = [shape.object(item.overview), shape.object(item.details)];
  const fields = new FieldList();
  // The inputs of the login form, as the browser extension saved them.
  const form = shape.objects(details.loginFields);
  const isLogin = ({ designation }: JsonObject): boolean =>
    designation === "username" || designation === "password";
  for (const field of form.filter(isLogin)) {
    fields.add(fieldText(field.designation), fieldText(field.value));
  }
  fields.add("password", fieldText(details.password));
  const urls = [overview, ...shape.objects(overview.urls)].map(({ url }) => fieldText(url));
  for (const url of new Set(urls)) fields.add("url", url);
  fields.add("notes", fieldText(details.notesPlain));

  const files = details.documentAttributes
    ? [findFile(shape.object(details.documentAttributes))]
    : [];
  const loginIds = item.categoryUuid === ROUTER.category ? ROUTER.loginIds : LOGIN_IDS;
  for (const field of sectionFields(details, shape)) {
    if (field.kind === "file") files.push(findFile(shape.object(field.value)));
    else addField(fields, nameOf(field, loginIds, fields), field);
  }
  for (const field of form.filter((field) => !isLogin(field))) {
    fields.add(fieldText(field.name) || fieldText(field.id), fieldText(field.value));
  }
  fields.add("passkey", fieldText(details.passkey));
  fields.add("tags", shape.list(overview.tags).map(fieldText).join(";"));
  if (item.state === "archived") fields.add("archived", "true");

  return {
    title: fieldText(overview.title),
    fields: fields.toFields(),
    files,
    hasPasskey: fieldText(details.passkey) !== "",
    removed: item.trashed === true || item.state === "trashed" || item.state === "deleted",
    created: readDate(item.createdAt),
    updated: readDate(item.updatedAt),
    oldValues: shape.objects(details.passwordHistory)
      .map(({ value, time }) => ({
        field: "password",
        value: fieldText(value),
        until: readDate(time),
      })),
  };
}

function* sectionFields(details: JsonObject, shape: Shape): Generator<SectionField> {
  for (const { title, fields } of shape.objects(details.sections)) {
    for (const field of shape.objects(fields)) {
      const [id, section, label] = [field.id, title, field.title].map(fieldText);
      for (const [kind, value] of Object.entries(shape.object(field.value))) {
        yield { id, section, label, kind, value };
      }
    }
  }
}

/** One of tuck's standard names if the field is such a one and the name is free, else its label. */
function nameOf(
  { id, section, label, kind }: SectionField,
  loginIds: ReadonlyMap<string, string>,
  fields: FieldList,
): string {
  const standard = kind === "totp" ? "otp" : loginIds.get(id);
  const isFree = standard !== undefined && (standard === "url" || !fields.get(standard));
  return isFree ? standard : inSection(section, label);
}

function addField(fields: FieldList, label: string, { section, kind, value }: SectionField): void {
  if (kind === "monthYear") {
    return fields.add(label, fieldText(value).replace(/^(\d{4})(\d\d)$/, "$1-$2"));
  }
  if (kind === "date" && typeof value === "number") {
    return fields.add(label, new Date(value * 1000).toJSON()?.replace(/T.*/, "") ?? String(value));
  }
  if (!isObject(value)) return fields.add(label, fieldText(value));
  if (kind === "email") return fields.add(label, fieldText(value["email_address"]));
  // An address or an SSH key, each part of which becomes a field. An SSH key's metadata repeats
  // `privateKey` in OpenSSH's format, and that copy is the one that is kept.
  const { metadata, ...outer } = value;
  const parts = { ...outer, ...isObject(metadata) ? metadata : { metadata } };
  for (const [name, part] of Object.entries(parts)) {
    fields.add(inSection(kind === "sshKey" ? section : label, name), fieldText(part));
  }
}
