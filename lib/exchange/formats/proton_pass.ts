import { isObject, type JsonObject } from "../../base/mod.ts";
import type { Collector } from "../collector.ts";
import type { Archive } from "../containers/zip.ts";
import { readDate } from "../dates.ts";
import type { Attachment, Draft } from "../draft.ts";
import { FieldList } from "../field_list.ts";
import { fieldText, folderPath, type Shape, shapeOf } from "./json_shape.ts";
import { inSection } from "./sections.ts";

const STATE_TRASHED = 2;

/** Reads the JSON of Proton Pass, and the files in its zip. */
export function read(file: JsonObject, collector: Collector, archive?: Archive): string {
  const whole = shapeOf("Proton Pass", collector.source);
  const paths = new Map(
    archive?.unread().map((path) => [/(?:^|\/)files\/(.+)$/s.exec(path)?.[1], path]),
  );
  const findFile = (name: string): Attachment => ({
    // The export puts an id before the extension, to keep names apart.
    name: name.replace(/\.[\w=-]{16,}(?=(\.[^.]+)?$)/, ""),
    base64: archive?.read(paths.get(name))?.toBase64(),
  });

  let count = 0;
  for (const vault of Object.values(whole.object(file.vaults)).map(whole.object)) {
    if (vault.items === undefined) throw whole.mismatch();
    const folders = new Map(
      whole.objects(vault.folders).map((
        folder,
      ) => [folder.folderId, { name: folder.name, parent: folder.parentFolderId }]),
    );
    for (const found of whole.items(vault.items)) {
      const place = `item ${++count}`;
      const shape = shapeOf("Proton Pass", collector.source, place);
      const item = shape.object(found);
      collector.add(place, {
        ...draftOf(item, shape),
        folders: [fieldText(vault.name), ...folderPath(item.folderId, folders)],
        files: shape.list(item.files).map(fieldText).map(findFile),
      });
    }
  }
  return "Proton Pass JSON";
}

function draftOf(item: JsonObject, shape: Shape): Omit<Draft, "folders"> {
  const data = shape.object(item.data);
  if (!data.metadata) throw shape.mismatch();
  const { name, note } = shape.object(data.metadata);
  const content = shape.object(data.content);
  const { itemUsername, username, itemEmail, password, urls, autofillUrls, totpUri, ...rest } =
    content;

  const fields = new FieldList();
  // Older exports have `username`. Where there is no username, the email address takes its place.
  const logins = [itemUsername || username, itemEmail, item.aliasEmail].map(fieldText).filter(
    Boolean,
  );
  for (const [index, login] of logins.entries()) {
    fields.add(index === 0 ? "username" : "email", login);
  }
  fields.add("password", fieldText(password));
  const addresses = [...shape.list(urls), ...shape.objects(autofillUrls).map(({ url }) => url)];
  for (const url of new Set(addresses)) fields.add("url", fieldText(url));
  fields.add("otp", fieldText(totpUri));
  fields.add("notes", fieldText(note));

  for (const [key, value] of Object.entries({ ...rest, extraFields: data.extraFields })) {
    addContent(fields, key, value, shape);
  }

  return {
    title: fieldText(name),
    fields: fields.toFields(),
    removed: item.state === STATE_TRASHED,
    updated: readDate(item.modifyTime),
    hasPasskey: fieldText(rest.passkeys) !== "",
  };
}

/** Adds a plain value under its key, or a list of custom fields, which may be within sections. */
function addContent(
  fields: FieldList,
  key: string,
  value: unknown,
  shape: Shape,
  section = "",
): void {
  if (!isCustomFieldList(value)) {
    // A card's type or a network's security is 0 where it is not set.
    fields.add(key, value === 0 ? "" : fieldText(value));
    return;
  }
  for (const field of value) {
    if ("sectionFields" in field) {
      addContent(fields, key, field.sectionFields, shape, fieldText(field.sectionName));
    } else {
      // `data` has one key, which depends on the field's type.
      const text = Object.values(shape.object(field.data)).map(fieldText).join("\n");
      const isFirstOtp = field.type === "totp" && text !== "" && fields.get("otp") === undefined;
      fields.addCustom(isFirstOtp ? "otp" : inSection(section, fieldText(field.fieldName)), text);
    }
  }
}

function isCustomFieldList(value: unknown): value is JsonObject[] {
  return Array.isArray(value) &&
    value.every((field) => isObject(field) && ("fieldName" in field || "sectionFields" in field));
}
