// Cells that hold several fields. A field's name is shown unmasked, so a cell is taken apart only
// where its form is known. Otherwise it stays one value.

import { isObject, MAX_FIELD_BYTES, nestsTooDeep, parseExactly } from "../../../base/mod.ts";
import type { Cell } from "./columns.ts";
import type { FieldList } from "../../field_list.ts";
import { textOf } from "../json_shape.ts";

/** The types of RoboForm's fields. */
const CONTROL = "(?:txt|pwd|are|chk|rad|sel|rck)";
/** `name,id,class,type,value`, and the older `name:type:value`. */
const ROBOFORM_FIELDS = [
  new RegExp(`^([^,]*),[^,]*,[^,]*,${CONTROL},(.*)$`, "s"),
  new RegExp(`^([^:]*):+${CONTROL}:(.*)$`, "s"),
];
const ROBOFORM_NAMES = new Map([
  ["User ID$", "username"],
  ["Password$", "password"],
  ["TOTP KEY$", "otp"],
  ["-no-name-", "field"],
]);

/** Adds a JSON object of text, as tuck writes, or a list of labels and values, as NordPass does. */
export function addJsonFields(fields: FieldList, heading: string, text: string): void {
  const json = jsonIn(text);
  if (isObject(json) && Object.values(json).every((value) => typeof value === "string")) {
    for (const [name, value] of Object.entries(json)) fields.addExactly(name, value as string);
  } else if (
    Array.isArray(json) && json.every((f) => isObject(f) && "label" in f && "value" in f)
  ) {
    for (const { label, value } of json) fields.addCustom(textOf(label), textOf(value));
  } else fields.add(heading, text);
}

/** Lines of `name: value`, and collections with commas between them. */
export function bitwarden(fields: FieldList, cell: Cell): void {
  for (const line of cell("fields").split(/\r?\n(?=[^\n]*: )/)) {
    const end = line.indexOf(": ");
    if (end < 0) fields.add("fields", line);
    else fields.addCustom(line.slice(0, end), line.slice(end + 2));
  }
  if (cell("collections").includes(",")) fields.add("collections", cell("collections"));
}

/** A card or another form is in the notes, as `Number:…` lines before `Notes:`. */
export function lastPass(fields: FieldList, cell: Cell): void {
  const notes = cell("extra");
  // In a form that a person designed, any line could be a part of the value above it.
  if (!/^NoteType:(?!Custom)/.test(notes)) return;
  const pairs: [string, string][] = [];
  let inKey = false;
  for (const line of notes.split(/\r?\n/)) {
    const pair: string[] | null = inKey ? null : /^([A-Z][\w '#/().-]{0,39}):(.*)$/s.exec(line);
    if (pair?.[1] === "Notes") break;
    if (pair) pairs.push([pair[1], pair[2]]);
    else pairs.at(-1)![1] += `\n${line}`;
    inKey = (inKey || line.includes("-----BEGIN ")) && !line.includes("-----END ");
  }
  for (const [name, value] of pairs) {
    fields.add(/^(Username|Password)$/.test(name) ? name.toLowerCase() : name, value);
  }
}

/** Further addresses are a JSON list. */
export function nordPass(fields: FieldList, cell: Cell): void {
  const urls = jsonIn(cell("additionalurls"));
  for (const url of Array.isArray(urls) ? urls : [cell("additionalurls")]) {
    fields.add("url", textOf(url));
  }
}

/** The note of a card or an identity is a JSON object of all its parts. */
export function protonPass(fields: FieldList, cell: Cell): void {
  const parts = /^(creditCard|identity)$/.test(cell("type")) && jsonIn(cell("note"));
  for (const [name, value] of Object.entries(isObject(parts) ? parts : { note: cell("note") })) {
    fields.add(name === "note" ? "notes" : name, textOf(value));
  }
  const urls = jsonIn(cell("autofillurls"));
  const listed = new Set(cell("url").split(", "));
  for (const found of Array.isArray(urls) ? urls : [cell("autofillurls")]) {
    const url = textOf(isObject(found) ? found.url : found);
    if (!listed.has(url)) fields.add("url", url);
  }
}

/** Each cell from the last column on is a field of the form, the login and the password included. */
export function roboForm(fields: FieldList, _: Cell, spilled: readonly string[]): void {
  for (const text of spilled) {
    const [, label = "", value = text] = ROBOFORM_FIELDS.map((form) =>
      form.exec(text)
    ).find(Boolean) ?? [];
    const name = ROBOFORM_NAMES.get(label) ?? label;
    if (fields.get(name) !== value) fields.add(name, value);
  }
}

function jsonIn(text: string): unknown {
  if (!/^[[{]/.test(text) || text.length > 8 * MAX_FIELD_BYTES || nestsTooDeep(text)) {
    return undefined;
  }
  try {
    return parseExactly(text);
  } catch {
    return undefined;
  }
}
