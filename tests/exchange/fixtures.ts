import assert from "node:assert/strict";
import { importEntries, readImport, type ReadImportOptions } from "../../lib/exchange/mod.ts";
import { EntryTable } from "../../lib/entries/entry_table.ts";
import { TuckError } from "../../lib/base/errors.ts";

export const utf8 = (text: string) => new TextEncoder().encode(text);

/** Reads an export given as text, bytes or a JSON value. */
export function read(file: string | Uint8Array | object, options: ReadImportOptions = {}) {
  const bytes = file instanceof Uint8Array
    ? file
    : utf8(typeof file === "string" ? file : JSON.stringify(file));
  return readImport(bytes, { source: "export", ...options });
}

/** The vault that an export gives. */
export async function imported(file: string | Uint8Array | object, into = new EntryTable()) {
  importEntries(into, await read(file));
  return into;
}

/** Each name of a vault with its fields. */
export function contents(entries: EntryTable) {
  return Object.fromEntries(entries.list().map(({ name, fields }) => [name, { ...fields }]));
}

/** Each name with its fields, after an import into an empty vault. */
export async function entriesOf(file: string | Uint8Array | object, options?: ReadImportOptions) {
  const entries = new EntryTable();
  importEntries(entries, await read(file, options));
  return contents(entries);
}

/** Expects a typed error with this message, which shows nothing of a value marked SECRET. */
export async function refused(
  file: string | Uint8Array | object,
  message: RegExp,
  options?: ReadImportOptions,
) {
  await assert.rejects(read(file, options), (error) => {
    assert.ok(error instanceof TuckError, String(error));
    assert.match(error.message, message);
    assert.doesNotMatch(Deno.inspect(error), /SECRET/);
    return true;
  });
}

export function keePassEntry(strings: Record<string, string>, more = "") {
  const list = Object.entries(strings)
    .map(([key, value]) => `<String><Key>${key}</Key><Value>${value}</Value></String>`);
  return `<Entry>${list.join("\n")}${more}</Entry>`;
}

export function keePassFile(content: string) {
  return `<?xml version="1.0" encoding="utf-8"?>
<KeePassFile><Meta/><Root><Group><Name>Database</Name>${content}</Group></Root></KeePassFile>`;
}

/** All that reading an export gives, as JSON: a date is its ISO text, and undefined is left out. */
export async function wholeImport(file: string | Uint8Array | object, options?: ReadImportOptions) {
  const { lines, ...rest } = await read(file, options);
  assert.deepEqual(lines, []);
  return JSON.parse(JSON.stringify(rest));
}

/** The start of a year, as ISO text. */
export const year = (number: number) => new Date(Date.UTC(number, 0)).toISOString();

/** The start of a year, in seconds since 1970. */
export const secondsAt = (number: number) => Date.UTC(number, 0) / 1000;

/** The warning about an entry's passkey. */
export const passkeyWarning = (name: string) =>
  `${name}: its passkey is kept as a field, but tuck cannot sign in with it`;
