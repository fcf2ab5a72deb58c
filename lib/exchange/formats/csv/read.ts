import type { Fields } from "../../../entries/mod.ts";
import type { Collector } from "../../collector.ts";
import { forEachRow } from "../../containers/csv.ts";
import { readDate } from "../../dates.ts";
import type { Draft } from "../../draft.ts";
import { FieldList } from "../../field_list.ts";
import { hostOf, isPlainLabel } from "../../naming.ts";
import type { Source } from "../../source.ts";
import { findColumns, type Meaning, type Role, wordOf } from "./columns.ts";
import { ENPASS } from "./dialects.ts";
import { findHeader, type Header } from "./header.ts";
import { addJsonFields } from "./packed_cells.ts";

/** Yes-or-no columns, which become a field only where they say yes. */
const FLAGS = ["favorite", "fav", "archived"];
/** What the report calls a meaning, where that is not its name. */
const REPORTED: Partial<Record<Meaning, string>> = {
  field: "a field",
  packed: "fields",
  skip: "left out",
  guarded: "left out",
  updated: "date",
};
const ENPASS_LABELS = new Map([["website", "url"], ["totp", "otp"]]);

/** Reads a CSV file in its manager's dialect, or by its header alone. */
export function read(utf8: Uint8Array, collector: Collector): string {
  const header = findHeader(utf8, collector.source);
  const reader = new RowReader(header);
  let skipped = 0;
  forEachRow(utf8, header, collector.source, (cells, place) => {
    const draft = header.dialect === ENPASS
      ? enpassRow(cells, place, collector.source)
      : reader.read(cells);
    if (draft === undefined) skipped++;
    else collector.add(place, draft);
  });
  if (header.dialect !== ENPASS) {
    collector.columns = [...new Set([...collector.columns ?? [], ...reader.describe()])];
  }
  if (skipped > 0) {
    collector.source.warn(`rows that are no entries, such as folders, were left out: ${skipped}`);
  }
  return header.dialect.format;
}

class RowReader {
  readonly #header: Header;
  readonly #words: readonly string[];
  readonly #columns: ReadonlyMap<Meaning, readonly number[]>;
  readonly #meanings: Meaning[];
  /** The outermost folder of the first row, which may be the database's root group. */
  #root?: string;

  constructor(header: Header) {
    this.#header = header;
    this.#words = header.headings.map(wordOf);
    this.#columns = findColumns(this.#words, header.dialect.meanings);
    this.#meanings = header.headings.map((heading) => heading === "-" ? "skip" : "field");
    for (const [meaning, columns] of this.#columns) {
      for (const column of columns) this.#meanings[column] = meaning;
    }
  }

  /** Each heading with what it is read as. */
  describe(): string[] {
    return this.#meanings.map((meaning, column) => {
      const isFallback = !(meaning in REPORTED) && this.#columns.get(meaning)![0] !== column;
      const description = isFallback ? `${meaning} if that is empty` : REPORTED[meaning] ?? meaning;
      const heading = this.#heading(column);
      return heading === description ? description : `${heading} → ${description}`;
    });
  }

  /** The entry in a row, if it holds one. */
  read(row: readonly string[]): Draft | undefined {
    const { dialect, headings } = this.#header;
    const cells = this.#withoutFormulaGuards(row);
    const cell = (word: string): string => cells[this.#words.indexOf(word)] ?? "";
    if (dialect.skips?.(cell)) return undefined;

    const used = new Set<number>();
    /** The first cell of a role that fits. The other cells of that role become custom fields. */
    const take = (role: Role, fits: (text: string) => unknown = Boolean): string => {
      const column = this.#columns.get(role)?.find((column) => fits(cells[column] ?? ""));
      if (column === undefined) return "";
      used.add(column);
      return cells[column];
    };
    const fields = new FieldList();
    fields.add("username", take("username"));
    fields.add("password", take("password"));
    for (const url of (dialect.urls ?? splitUrls)(take("url"))) fields.add("url", url);
    fields.add("otp", take("otp"));
    fields.add("notes", take("notes"));
    addJsonFields(fields, "fields", take("fields"));
    dialect.unpack?.(fields, cell, cells.slice(headings.length - 1));
    // Under "Site", people also write "My Bank", which has no host to name the entry after.
    const title = take("name", (text) => text.trim()) || take("url", isTitle) ||
      titleFromDescription(cell("description"), fields);
    const folder = take("folder");
    const folders = this.#withoutRoot(dialect.folders?.(folder, cell) ?? folder.split("/"));
    const updated = readDate(take("updated", readDate));

    for (const [column, value] of cells.slice(0, headings.length).entries()) {
      if (!used.has(column) && this.#isCustomField(column, value)) {
        fields.add(this.#heading(column), value);
      }
    }
    const all = fields.toFields();
    return { folders, title, fields: all, updated, warnings: this.#warningsAbout(all) };
  }

  #isCustomField(column: number, value: string): boolean {
    const meaning = this.#meanings[column];
    if (meaning === "skip" || meaning === "packed" || meaning === "guarded") return false;
    if (meaning === "name" && value.trim() === "") return false;
    const isUnsetFlag = FLAGS.includes(this.#words[column]) && /^(0|false)$/i.test(value);
    return !isUnsetFlag;
  }

  #warningsAbout(fields: Fields): string[] {
    const { suspect } = this.#header.dialect;
    if (!suspect) return [];
    return Object.keys(fields).filter((name) => suspect.pattern.test(fields[name]))
      .map((name) => `its ${name} ${suspect.warning}`);
  }

  #heading(column: number): string {
    return this.#header.headings[column].trim().replace(/^-$/, "") || `column ${column + 1}`;
  }

  /** Removes the `'` that tuck's export put before a formula, from the cells that the row lists. */
  #withoutFormulaGuards(cells: readonly string[]): readonly string[] {
    const guarded = cells[this.#columns.get("guarded")?.[0] ?? -1]?.split(" ");
    if (guarded === undefined) return cells;
    return cells.map((cell, i) => guarded.includes(this.#words[i]) ? cell.replace(/^'/, "") : cell);
  }

  #withoutRoot(folders: string[]): string[] {
    this.#root ??= folders[0];
    const isRoot = folders[0] === this.#root && this.#header.dialect.rootGroup?.test(this.#root);
    return isRoot ? folders.slice(1) : folders;
  }
}

/** Whether text in a URL column is really a title. */
function isTitle(text: string): boolean {
  const isSeveralWords = /\S\s/.test(text.trim()) && !/[:/@]/.test(text);
  return isSeveralWords || (!hostOf(text) && isPlainLabel(text));
}

/** A description may hold a secret, so it names only an entry that nothing else can. */
function titleFromDescription(description: string, fields: FieldList): string {
  const password = fields.get("password");
  const isSafe = isPlainLabel(description) && !(password && description.includes(password));
  return isSafe && !hostOf(fields.get("url") ?? "") ? description : "";
}

/** Splits a cell at whitespace if every part is a whole URL. Otherwise the cell stays one value. */
function splitUrls(text: string): string[] {
  const urls = text.split(/[,;]?\s+/);
  return urls.every((url) => /^[a-z][a-z\d+.-]*:\/\//i.test(url)) ? urls : [text];
}

function enpassRow(cells: readonly string[], place: string, source: Source): Draft {
  if (cells.length % 2 !== 0) {
    throw source.errorAt(place, "the labels and values do not pair up", "export again, as JSON");
  }
  const fields = new FieldList();
  for (let column = 1; column < cells.length - 1; column += 2) {
    const word = wordOf(cells[column]);
    const name = /^(username|password|url)$/.test(word) ? word : ENPASS_LABELS.get(word);
    fields.add(name ?? cells[column], cells[column + 1]);
  }
  fields.add("notes", cells.at(-1));
  return { folders: [], title: cells[0], fields: fields.toFields() };
}
