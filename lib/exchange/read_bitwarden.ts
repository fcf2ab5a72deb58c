import { isObject, type JsonObject } from "../base/mod.ts";
import type { DatedFields, Fields } from "../entries/mod.ts";
import { type Collector, FieldList } from "./collector.ts";
import { readDate } from "./dates.ts";

/** Keys of an item that are read on their own, or are Bitwarden's bookkeeping. */
const NOT_FIELDS = new Set([
  ...["name", "notes", "login", "fields", "folderId", "collectionIds", "passwordHistory"],
  ...["id", "organizationId", "type", "reprompt", "key", "secureNote", "object"],
  ...["creationDate", "revisionDate", "attachments"],
]);

/** Reads the JSON export of a Bitwarden vault or organization. */
export function readBitwarden(file: JsonObject, collector: Collector): void {
  const folders = new Map(
    [file.folders, file.collections].flatMap(objectsIn).map(({ id, name }) => [id, textOf(name)]),
  );
  for (const [index, item] of (file.items as unknown[]).entries()) {
    const place = `item ${index + 1}`;
    if (!isObject(item) || !("name" in item && "type" in item) || !hasShape(item)) {
      throw collector.error(place, "this is not an item as Bitwarden writes one", "export again");
    }
    const login = (item.login ?? {}) as JsonObject;
    const fields = fieldsOf(item, login);
    const folderId = item.folderId ?? [item.collectionIds].flat()[0];
    const name = collector.add(place, {
      folders: folders.get(folderId)?.split("/") ?? [],
      title: textOf(item.name),
      fields,
      updated: readDate(login.passwordRevisionDate) ?? readDate(item.revisionDate),
      history: historyOf(item, fields),
    });
    if (objectsIn(login.fido2Credentials).length > 0) {
      collector.warn(`${name}: its passkey is kept as a field, but tuck cannot sign in with it`);
    }
    if (objectsIn(item.attachments).length > 0) {
      collector.warn(`${name}: its attachments are not in the export; save them from Bitwarden`);
    }
  }
}

/** Whether the parts that are read on their own have the form that reading them assumes. */
function hasShape(item: JsonObject): boolean {
  const login = item.login ?? {};
  return isObject(login) &&
    [item.fields, item.passwordHistory, login.uris].every((list) =>
      list === undefined || list === null || (Array.isArray(list) && list.every(isObject))
    );
}

function fieldsOf(item: JsonObject, login: JsonObject): Fields {
  const fields = new FieldList();
  const { username, password, uris, totp, passwordRevisionDate: _, ...restOfLogin } = login;
  fields.add("username", textOf(username));
  fields.add("password", textOf(password));
  for (const { uri } of objectsIn(uris)) fields.add("url", textOf(uri));
  fields.add("otp", textOf(totp));
  fields.add("notes", textOf(item.notes));

  // Cards, identities, SSH keys and whatever kinds come later all become fields the same way.
  const add = (name: string, value: unknown): void => {
    if (value !== false && textOf(value) !== "[]") fields.add(name, textOf(value));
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
  for (const { name, value } of objectsIn(item.fields)) {
    fields.addCustom(textOf(name), textOf(value));
  }
  return fields.toFields();
}

// Bitwarden keeps old passwords alone, each with the time at which the next one replaced it.
function historyOf(item: JsonObject, fields: Fields): DatedFields[] {
  const replaced = objectsIn(item.passwordHistory).reverse()
    .map((old) => ({ password: textOf(old.password), until: readDate(old.lastUsedDate) }))
    .sort((a, b) => Number(a.until ?? 0) - Number(b.until ?? 0));
  return replaced.map(({ password }, index) => ({
    fields: { ...fields, password },
    updated: index === 0 ? readDate(item.creationDate) : replaced[index - 1].until,
  }));
}

function objectsIn(list: unknown): JsonObject[] {
  return Array.isArray(list) ? list.filter(isObject) : [];
}

/** A JSON value as a field's text. Null is empty; anything that is not text stays JSON. */
function textOf(value: unknown): string {
  if (value === undefined || value === null) return "";
  return typeof value === "string" ? value : JSON.stringify(value);
}
