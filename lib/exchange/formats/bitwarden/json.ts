import { isObject, type JsonObject } from "../../../base/mod.ts";
import type { Attachment, Collector, Draft, OldValue } from "../../collector.ts";
import { readDate } from "../../dates.ts";
import { FieldList } from "../../field_list.ts";
import { type Shape, shapeOf, textOf } from "../json_shape.ts";
import type { Archive } from "../../containers/zip.ts";

/** Keys of an item that are read on their own, or are Bitwarden's bookkeeping. */
const NOT_FIELDS = new Set([
  ...["name", "notes", "login", "fields", "folderId", "collectionIds", "passwordHistory"],
  ...["id", "organizationId", "type", "reprompt", "key", "secureNote", "object"],
  ...["creationDate", "revisionDate", "deletedDate", "attachments"],
]);
/** The type of a field that only points at another one, for filling in forms. */
const LINKED = 3;
/** Holds an old value that is either a password with ": " in it, or a field that is gone. */
const UNSURE = "password or hidden field";

/** Reads the JSON export of a Bitwarden vault or organization, and the attachments in its zip. */
export function read(file: JsonObject, collector: Collector, archive?: Archive): string {
  const whole = shapeOf("Bitwarden", undefined, collector);
  const folders = new Map(
    [file.folders, file.collections].flatMap(whole.objects).map((
      { id, name },
    ) => [id, textOf(name)]),
  );
  // Each is at attachments/ITEM/FILE.
  const parts = (path: string): string[] =>
    /attachments\/([^/]+)\/(.+)$/s.exec(path)?.slice(1) ?? [];
  const attached = Map.groupBy(archive?.unread() ?? [], (path) => parts(path)[0] ?? "");
  attached.delete("");
  const filesIn = (folder = ""): Attachment[] => {
    const paths = attached.get(folder) ?? [];
    attached.delete(folder);
    return paths.map((path) => ({ name: parts(path)[1], base64: archive!.read(path)!.toBase64() }));
  };
  const folderOf = attached.size > 0 ? attachmentFolders(whole.items(file.items), attached) : [];

  let count = 0;
  for (const item of whole.items(file.items)) {
    const place = `item ${++count}`;
    const shape = shapeOf("Bitwarden", place, collector);
    if (!isObject(item) || !("name" in item && "type" in item)) throw shape.wrong();
    collector.add(place, draftOf(item, folders, filesIn(folderOf[count - 1]), shape));
  }
  for (const title of attached.keys()) {
    const warnings = ["the export does not say whose these files are"];
    collector.add("attachments", {
      folders: ["attachments"],
      title,
      fields: {},
      files: filesIn(title),
      warnings,
    });
  }
  return "Bitwarden JSON";
}

/**
 * The folder of each item's attachments. It has the item's id or, in later exports, its name. Only
 * items with attachments count towards the `_1` of a repeated name, so that says nothing of whose it is.
 */
function attachmentFolders(
  items: Iterable<unknown>,
  attached: ReadonlyMap<string, unknown>,
): (string | undefined)[] {
  const uses = new Map<string, number>();
  const labels = Array.from(items, (item) => {
    const { id, name } = isObject(item) ? item : {} as JsonObject;
    const folder = textOf(name).replace(/[/\\><:"|?*_]+/g, "_");
    uses.set(folder, (uses.get(folder) ?? 0) + 1);
    return [textOf(id), folder];
  });
  const isSure = (folder: string): boolean =>
    uses.get(folder) === 1 && (uses.get(folder.replace(/_\d+$/, "")) ?? 0) < 2;
  return labels.map(([id, folder]) => attached.has(id) ? id : isSure(folder) ? folder : undefined);
}

function draftOf(
  item: JsonObject,
  folders: ReadonlyMap<unknown, string>,
  files: Attachment[],
  shape: Shape,
): Draft {
  const login = shape.object(item.login);
  const fields = builtInFields(item, login, shape);
  const custom = new Map<string, string>();
  for (const { name, value, type } of shape.objects(item.fields)) {
    if (type === LINKED) continue;
    const field = fields.addCustom(textOf(name), textOf(value));
    if (!custom.has(textOf(name))) custom.set(textOf(name), field);
  }
  const collections = [item.collectionIds].flat().flatMap((id) => id ? folders.get(id) || [] : []);
  const folder = item.folderId ? folders.get(item.folderId) : undefined;
  if (collections.length > (folder === undefined ? 1 : 0)) {
    fields.add("collections", collections.join("\n"));
  }

  const warnings = [];
  if (shape.list(item.attachments).length > files.length) {
    warnings.push("its attachments are not in the export; Bitwarden's zip has them");
  }
  return {
    folders: (folder ?? collections[0])?.split("/") ?? [],
    title: textOf(item.name),
    fields: fields.toFields(),
    files,
    removed: !!item.deletedDate,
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
  fields.add("username", textOf(username));
  fields.add("password", textOf(password));
  for (const { uri } of shape.objects(uris)) fields.add("url", textOf(uri));
  fields.add("otp", textOf(totp));
  fields.add("notes", textOf(item.notes));

  // Cards, identities, SSH keys and whatever kinds come later all become fields the same way.
  const add = (name: string, value: unknown): void => {
    if (value !== false) fields.add(name, textOf(value));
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
  const [text, until] = [textOf(old.password), readDate(old.lastUsedDate)];
  if (!text.includes(": ")) return { field: "password", value: text, until };
  for (const { index } of text.slice(0, 1024).matchAll(/: /g)) {
    const field = custom.get(text.slice(0, index));
    if (field !== undefined) return { field, value: text.slice(index + 2), until };
  }
  return { field: UNSURE, value: text, until };
}
