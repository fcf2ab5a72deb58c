import { isObject, type JsonObject } from "../../base/mod.ts";
import type { Attachment, Collector, Draft } from "../collector.ts";
import { readDate } from "../dates.ts";
import { FieldList } from "../field_list.ts";
import { folderPath, type Shape, shapeOf, textOf } from "./json_shape.ts";
import type { Archive } from "../containers/zip.ts";

const TRASHED = 2;

/** Reads the JSON of Proton Pass, and the files in its zip. */
export function read(file: JsonObject, collector: Collector, archive?: Archive): string {
  const whole = shapeOf("Proton Pass", undefined, collector);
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
    if (vault.items === undefined) throw whole.wrong();
    const folders = new Map(
      whole.objects(vault.folders).map((
        folder,
      ) => [folder.folderId, { name: folder.name, parent: folder.parentFolderId }]),
    );
    for (const found of whole.items(vault.items)) {
      const place = `item ${++count}`;
      const shape = shapeOf("Proton Pass", place, collector);
      const item = shape.object(found);
      collector.add(place, {
        ...draftOf(item, shape),
        folders: [textOf(vault.name), ...folderPath(item.folderId, folders)],
        files: shape.list(item.files).map(textOf).map(findFile),
      });
    }
  }
  for (const path of archive?.unread().filter((path) => /(^|\/)files\//.test(path)) ?? []) {
    collector.warn(`${path} belongs to no item, and was left out`);
  }
  return "Proton Pass JSON";
}

function draftOf(item: JsonObject, shape: Shape): Omit<Draft, "folders"> {
  const data = shape.object(item.data);
  if (!data.metadata) throw shape.wrong();
  const { name, note } = shape.object(data.metadata);
  const {
    itemUsername,
    username,
    itemEmail,
    password,
    urls,
    autofillUrls,
    totpUri,
    ...rest
  } = shape
    .object(data.content);

  const fields = new FieldList();
  const logins = [itemUsername || username, itemEmail, item.aliasEmail].map(textOf).filter(Boolean);
  for (const [index, login] of logins.entries()) {
    fields.add(index === 0 ? "username" : "email", login);
  }
  fields.add("password", textOf(password));
  const addresses = [...shape.list(urls), ...shape.objects(autofillUrls).map(({ url }) => url)];
  for (const url of new Set(addresses)) fields.add("url", textOf(url));
  fields.add("otp", textOf(totpUri));
  fields.add("notes", textOf(note));

  // Custom fields come in several lists, some of them within sections.
  const add = (key: string, value: unknown): void => {
    if (
      !Array.isArray(value) ||
      !value.every((one) => isObject(one) && ("fieldName" in one || "sectionFields" in one))
    ) {
      // A card's type or a network's security is 0 where it is not set.
      return fields.add(key, value === 0 ? "" : textOf(value));
    }
    for (const field of shape.objects(value)) {
      if ("sectionFields" in field) add(key, field.sectionFields);
      else {
        const text = Object.values(shape.object(field.data)).map(textOf).join("\n");
        const isFirstOtp = field.type === "totp" && text !== "" && fields.get("otp") === undefined;
        fields.addCustom(isFirstOtp ? "otp" : textOf(field.fieldName), text);
      }
    }
  };
  for (const [key, value] of Object.entries({ ...rest, extraFields: data.extraFields })) {
    add(key, value);
  }

  return {
    title: textOf(name),
    fields: fields.toFields(),
    removed: item.state === TRASHED,
    updated: readDate(item.modifyTime),
    hasPasskey: textOf(rest.passkeys) !== "",
  };
}
