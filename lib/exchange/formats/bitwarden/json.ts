import { isObject, type JsonObject } from "../../../base/mod.ts";
import type { Collector } from "../../collector.ts";
import type { Archive } from "../../containers/zip.ts";
import { readDate } from "../../dates.ts";
import type { Attachment, Draft, OldValue } from "../../draft.ts";
import { FieldList } from "../../field_list.ts";
import { fieldText, type Shape, shapeOf } from "../json_shape.ts";
import { AttachmentFolders } from "./attachments.ts";

/** Keys of an item that are read on their own, or are Bitwarden's bookkeeping. */
const NOT_FIELDS = new Set([
  ...["name", "notes", "login", "fields", "folderId", "collectionIds", "passwordHistory"],
  ...["id", "organizationId", "type", "reprompt", "key", "secureNote", "object"],
  ...["creationDate", "revisionDate", "deletedDate", "attachments"],
]);
/** The type of a field that only points at another one, for filling in forms. */
const LINKED_FIELD_TYPE = 3;
/** The field for an old value like `a: b`, which may be a password or a deleted hidden field. */
const AMBIGUOUS_FIELD = "password or hidden field";

/** Reads the JSON export of a Bitwarden vault or organization, and the attachments in its zip. */
export function read(file: JsonObject, collector: Collector, archive?: Archive): string {
  const whole = shapeOf("Bitwarden", collector.source);
  const folders = new Map(
    [file.folders, file.collections].flatMap(whole.objects).map((
      { id, name },
    ) => [id, fieldText(name)]),
  );
  const attachments = new AttachmentFolders(archive);
  const folderOfItem = attachments.foldersOf(whole.items(file.items));

  let count = 0;
  for (const item of whole.items(file.items)) {
    const place = `item ${++count}`;
    const shape = shapeOf("Bitwarden", collector.source, place);
    if (!isObject(item) || !("name" in item && "type" in item)) throw shape.mismatch();
    const files = attachments.take(folderOfItem[count - 1]);
    collector.add(place, draftOf(item, folders, files, shape));
  }
  for (const title of attachments.remaining()) {
    const warnings = ["the export does not say whose these files are"];
    collector.add("attachments", {
      folders: ["attachments"],
      title,
      fields: {},
      files: attachments.take(title),
      warnings,
    });
  }
  return "Bitwarden JSON";
}

function draftOf(
  item: JsonObject,
  folders: ReadonlyMap<unknown, string>,
  files: Attachment[],
  shape: Shape,
): Draft {
  const login = shape.object(item.login);
  const fields = builtInFields(item, login, shape);
  /** For the label of each custom field, its name in tuck. */
  const custom = new Map<string, string>();
  for (const { name, value, type } of shape.objects(item.fields)) {
    if (type === LINKED_FIELD_TYPE) continue;
    const field = fields.addCustom(fieldText(name), fieldText(value));
    if (!custom.has(fieldText(name))) custom.set(fieldText(name), field);
  }
  const collections = [item.collectionIds].flat().flatMap((id) => id ? folders.get(id) || [] : []);
  const folder = item.folderId ? folders.get(item.folderId) : undefined;
  // Without a folder, the first collection becomes the folder. Any others are kept in a field.
  if (collections.length > (folder === undefined ? 1 : 0)) {
    fields.add("collections", collections.join("\n"));
  }

  const warnings = [];
  if (shape.list(item.attachments).length > files.length) {
    warnings.push("its attachments are not in the export; Bitwarden's zip has them");
  }
  return {
    folders: (folder ?? collections[0])?.split("/") ?? [],
    title: fieldText(item.name),
    fields: fields.toFields(),
    files,
    removed: Boolean(item.deletedDate),
    created: readDate(item.creationDate),
    updated: readDate(login.passwordRevisionDate) ?? readDate(item.revisionDate),
    oldValues: shape.objects(item.passwordHistory).map((old) => oldValue(old, custom)),
    hasPasskey: shape.list(login.fido2Credentials).length > 0,
    warnings,
  };
}

function builtInFields(item: JsonObject, login: JsonObject, shape: Shape): FieldList {
  const fields = new FieldList();
  const { username, password, uris, totp, passwordRevisionDate: _, ...restOfLogin } = login;
  fields.add("username", fieldText(username));
  fields.add("password", fieldText(password));
  for (const { uri } of shape.objects(uris)) fields.add("url", fieldText(uri));
  fields.add("otp", fieldText(totp));
  fields.add("notes", fieldText(item.notes));

  // Cards, identities, SSH keys and whatever kinds come later all become fields the same way.
  const add = (name: string, value: unknown): void => {
    if (value !== false) fields.add(name, fieldText(value));
  };
  for (const [key, section] of Object.entries({ ...item, rest: restOfLogin })) {
    if (NOT_FIELDS.has(key)) continue;
    if (!isObject(section)) add(key, section);
    else {
      // An identity's title is "Dr" or "Ms", not what tuck means by the word.
      for (const [name, value] of Object.entries(section)) {
        add(name === "title" ? "honorific" : name, value);
      }
    }
  }
  return fields;
}

/** The history of passwords also has the old values of hidden fields, as `name: value`. */
function oldValue(old: JsonObject, custom: ReadonlyMap<string, string>): OldValue {
  const [text, until] = [fieldText(old.password), readDate(old.lastUsedDate)];
  if (!text.includes(": ")) return { field: "password", value: text, until };
  for (const { index } of text.slice(0, 1024).matchAll(/: /g)) {
    const field = custom.get(text.slice(0, index));
    if (field !== undefined) return { field, value: text.slice(index + 2), until };
  }
  return { field: AMBIGUOUS_FIELD, value: text, until };
}
