import { nestsTooDeep } from "../base/mod.ts";
import { type Collector, type Draft, FieldList } from "./collector.ts";
import { findRoles, type Role, wordOf } from "./csv_columns.ts";
import { readTable, type Row, type Table } from "./csv_table.ts";
import { readDate } from "./dates.ts";

/** What one manager's CSV does its own way. */
interface Dialect {
  readonly format: string;
  /** Headings that tell it from the others. */
  readonly marks: readonly string[];
  /** Columns of that manager's own bookkeeping. They differ from one export to the next. */
  readonly bookkeeping?: readonly string[];
}

const FIREFOX: Dialect = {
  format: "Firefox CSV",
  marks: ["httprealm", "formactionorigin"],
  bookkeeping: ["guid", "timecreated", "timelastused"],
};
const BITWARDEN: Dialect = {
  format: "Bitwarden CSV",
  marks: ["loginuri", "loginpassword"],
  bookkeeping: ["type", "reprompt"],
};
const LASTPASS: Dialect = { format: "LastPass CSV", marks: ["grouping", "extra"] };
const KEEPASSXC: Dialect = {
  format: "KeePassXC CSV",
  marks: ["group", "title", "icon", "lastmodified"],
  bookkeeping: ["icon", "created"],
};
const DIALECTS = [FIREFOX, BITWARDEN, LASTPASS, KEEPASSXC];
const ANY_OTHER: Dialect = { format: "CSV", marks: [] };

/** Yes-or-no columns, which become a field only where they say yes. */
const FLAGS = ["favorite", "fav", "archived"];

/** Reads any CSV file whose header names its columns, and gives the name of its format. */
export function readCsv(text: string, collector: Collector): string {
  const table = readTable(text, collector);
  const reader = new RowReader(table);
  for (const row of table.rows) collector.add(row.place, reader.read(row));
  return reader.dialect.format;
}

class RowReader {
  readonly dialect: Dialect;
  readonly #headings: readonly string[];
  readonly #words: readonly string[];
  readonly #roles: ReadonlyMap<Role, number>;
  readonly #taken: ReadonlySet<number>;
  readonly #hasRootGroup: boolean;

  constructor({ headings, rows }: Table) {
    const words = headings.map(wordOf);
    this.dialect = DIALECTS.find(({ marks }) => marks.every((mark) => words.includes(mark))) ??
      ANY_OTHER;
    this.#headings = headings;
    this.#words = words;
    this.#roles = findRoles(headings);
    this.#taken = new Set(this.#roles.values());

    // KeePassX and KeePassXC begin every path with the root group, which is no folder.
    const group = words.indexOf("group");
    const roots = new Set(rows.map(({ cells }) => cells[group]?.split("/", 1)[0]));
    this.#hasRootGroup = roots.size === 1 &&
      (this.dialect === KEEPASSXC || roots.has("Root") || roots.has("Passwords"));
  }

  read(row: Row): Draft {
    const cells = this.#unguarded(row.cells);
    const cell = (role: Role): string => cells[this.#roles.get(role) ?? -1] ?? "";
    const fields = new FieldList();
    fields.add("username", cell("username"));
    fields.add("password", cell("password"));
    for (const url of this.#urls(cell("url"))) fields.add("url", url);
    fields.add("otp", cell("otp"));
    fields.add("notes", cell("notes"));
    addListedFields(cell("fields"), fields);
    if (this.dialect === LASTPASS) addFormFields(cell("notes"), fields);

    const updated = readDate(cell("updated"));
    for (const [column, value] of cells.entries()) {
      const isOddDate = column === this.#roles.get("updated") && updated === undefined;
      if (isOddDate || this.#isCustom(column, value)) {
        fields.add(this.#headings[column]?.trim() || `column ${column + 1}`, value);
      }
    }
    const folders = this.#folders(cell("folder"));
    return { folders, title: cell("title"), fields: fields.toFields(), updated };
  }

  /** Takes off each `'` that tuck's own export says that it put on, and no other. */
  #unguarded(cells: readonly string[]): readonly string[] {
    const guarded = cells[this.#roles.get("guarded") ?? -1]?.split(" ");
    if (guarded === undefined) return cells;
    return cells.map((cell, i) => guarded.includes(this.#words[i]) ? cell.replace(/^'/, "") : cell);
  }

  #isCustom(column: number, value: string): boolean {
    const word = this.#words[column];
    if (this.#taken.has(column) || this.dialect.bookkeeping?.includes(word)) return false;
    return !(FLAGS.includes(word) && /^(0|false)$/i.test(value));
  }

  #urls(cell: string): string[] {
    if (this.dialect === BITWARDEN) return cell.split(/,(?=[a-z][a-z\d+.-]*:\/\/)/i);
    // LastPass marks a secure note with this address.
    return this.dialect === LASTPASS && cell === "http://sn" ? [] : [cell];
  }

  #folders(cell: string): string[] {
    const folders = cell.split(this.dialect === LASTPASS ? /[\\/]/ : "/");
    return this.#hasRootGroup ? folders.slice(1) : folders;
  }
}

/** Adds the fields of a cell that holds several: tuck's JSON object, or Bitwarden's lines. */
function addListedFields(cell: string, fields: FieldList): void {
  if (cell === "") return;
  const pairs = jsonPairs(cell) ?? cell.split(/\r?\n(?=[^\n]*: )/).map(splitPair);
  for (const [name, value] of pairs) fields.addCustom(name, value);
}

function jsonPairs(cell: string): [string, string][] | undefined {
  if (!cell.startsWith("{") || nestsTooDeep(cell)) return undefined;
  try {
    const pairs = Object.entries(JSON.parse(cell));
    return pairs.every((pair): pair is [string, string] => typeof pair[1] === "string")
      ? pairs
      : undefined;
  } catch {
    return undefined;
  }
}

function splitPair(line: string): [string, string] {
  const end = line.indexOf(": ");
  return end < 0 ? ["fields", line] : [line.slice(0, end), line.slice(end + 2)];
}

/** LastPass writes a card or another form into the notes, as `Number:…` lines before `Notes:`. */
function addFormFields(notes: string, fields: FieldList): void {
  if (!notes.startsWith("NoteType:")) return;
  for (const line of notes.split(/\r?\n/)) {
    const [, name, value] = /^([^:]{1,64}):(.*)$/.exec(line) ?? [];
    if (name === "Notes") return;
    if (name === undefined) continue;
    fields.add(/^(Username|Password)$/.test(name) ? name.toLowerCase() : name, value);
  }
}
