// Cells that hold several fields. A field's name is shown unmasked, so a cell is taken apart only
// where its form is known. Otherwise it stays one value.

import { isObject, MAX_FIELD_BYTES, nestsTooDeep, parseExactly } from "../../../base/mod.ts";
import type { FieldList } from "../../field_list.ts";
import { isPlainLabel } from "../../naming.ts";
import { fieldText } from "../json_shape.ts";
import { type Cell, roleOf, wordOf } from "./columns.ts";

/** The types of RoboForm's fields. */
const CONTROL = "(?:txt|pwd|are|chk|rad|sel|rck)";
const QUOTED = '"[^"]*(?:""[^"]*)*"';
const WHOLLY_QUOTED = new RegExp(`^${QUOTED}$`);
const PART = `(?:${QUOTED}|[^,]*)`;
/** `name,id,class,type,value`, which is a row of CSV inside the cell, with quoting of its own. */
const ROBOFORM_FIELD = new RegExp(`^(${PART}),${PART},${PART},${CONTROL},(.*)$`, "s");
/** `name:type:value`. */
const OLDER_ROBOFORM_FIELD = new RegExp(`^([^:]*):+${CONTROL}:(.*)$`, "s");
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
  } else if (Array.isArray(json) && json.every(isLabelledValue)) {
    for (const { label, value } of json) fields.addCustom(fieldText(label), fieldText(value));
  } else fields.add(heading, text);
}

/** Bitwarden's custom fields are lines of `name: value`, and its collections a list with commas. */
export function bitwarden(fields: FieldList, cell: Cell): void {
  for (const line of cell("fields").split(/\r?\n(?=[^\n]*: )/)) {
    const end = line.indexOf(": ");
    if (end < 0) fields.add("fields", line);
    else fields.addCustom(line.slice(0, end), line.slice(end + 2));
  }
  if (cell("collections").includes(",")) fields.add("collections", cell("collections"));
}

/** LastPass writes a card or another form into the notes, as `Number:…` lines before `Notes:`. */
export function lastPass(fields: FieldList, cell: Cell): void {
  const notes = cell("extra");
  // In a form that a person designed, any line could be a part of the value above it.
  if (!/^NoteType:(?!Custom)/.test(notes)) return;
  const pairs: [string, string][] = [];
  // Inside an armored key, a line such as `Proc-Type:…` is part of the value.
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

/** NordPass writes an entry's further URLs as a JSON list. */
export function nordPass(fields: FieldList, cell: Cell): void {
  const urls = jsonIn(cell("additionalurls"));
  for (const url of Array.isArray(urls) ? urls : [cell("additionalurls")]) {
    fields.add("url", fieldText(url));
  }
}

/** Proton Pass writes a card or an identity into the note, as a JSON object. */
export function protonPass(fields: FieldList, cell: Cell): void {
  const parts = /^(creditCard|identity)$/.test(cell("type")) && jsonIn(cell("note"));
  for (const [name, value] of Object.entries(isObject(parts) ? parts : { note: cell("note") })) {
    fields.add(name === "note" ? "notes" : name, fieldText(value));
  }
  const urls = jsonIn(cell("autofillurls"));
  const listed = new Set(cell("url").split(", "));
  for (const found of Array.isArray(urls) ? urls : [cell("autofillurls")]) {
    const url = fieldText(isObject(found) ? found.url : found);
    if (!listed.has(url)) fields.add("url", url);
  }
}

/** From the last column on, RoboForm has a cell for each input of the form, the login included. */
export function roboForm(fields: FieldList, _: Cell, lastCells: readonly string[]): void {
  for (const text of lastCells) {
    const [, label = "", value = text] = ROBOFORM_FIELD.exec(text)?.map(unquote) ??
      OLDER_ROBOFORM_FIELD.exec(text) ?? [];
    const name = ROBOFORM_NAMES.get(label) ?? label;
    if (fields.get(name) !== value) fields.add(name, value);
  }
}

/** After the header's last column, Keeper has a label and a value for each custom field. */
export function keeper(fields: FieldList, _: Cell, [, ...pairs]: readonly string[]): void {
  for (let column = 0; column < pairs.length; column += 2) {
    const [label, value] = pairs.slice(column, column + 2);
    // A cell without a partner may be a value, and a name would show it.
    if (value === undefined) fields.add("field", label);
    else if (/^(TFC:Keeper|\$oneTimeCode)/.test(label)) fields.add("otp", value);
    else if (label || value) fields.addCustom(label, value);
  }
}

/** Zoho Vault writes the login, and then any custom fields, as lines of `label:value`. */
export function zoho(fields: FieldList, cell: Cell): void {
  for (const text of [cell("secretdata"), cell("customdata")]) {
    const pairs: [string, string][] = [];
    for (const line of text.replace(/\r?\n$/, "").split(/\r?\n/)) {
      const [, label = "", value] = /^([^:]*):(?!\/\/)(.*)$/s.exec(line) ?? [];
      if (isPlainLabel(label)) pairs.push([label, value]);
      else if (pairs.length === 0) pairs.push(["fields", line]);
      else pairs.at(-1)![1] += `\n${line}`;
    }
    for (const [label, value] of pairs.filter(([label]) => label !== "SecretType")) {
      const role = roleOf(wordOf(label));
      const isLogin = (role === "username" || role === "password") && !fields.get(role);
      fields.add(isLogin ? role : label, value);
    }
  }
}

function unquote(cell: string): string {
  return WHOLLY_QUOTED.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell;
}

function isLabelledValue(field: unknown): boolean {
  return isObject(field) && "label" in field && "value" in field;
}

/**
 * The JSON object or list in a cell. Undefined if it holds none, or one too large to parse safely.
 */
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
