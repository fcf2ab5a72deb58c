import type { Fields } from "../../../entries/mod.ts";
import type { Collector } from "../../collector.ts";
import { forEachRow } from "../../containers/csv.ts";
import { readDate } from "../../dates.ts";
import type { Draft } from "../../draft.ts";
import { FieldList } from "../../field_list.ts";
import { hostOf, isPlainLabel } from "../../naming.ts";
import type { Source } from "../../source.ts";
import { folderPath } from "../json_shape.ts";
import { hasPlaceholder, Placeholders } from "../keepass/placeholders.ts";
import { type Cell, findColumns, type Meaning, type Role, wordOf } from "./columns.ts";
import { ENPASS } from "./dialects.ts";
import { findHeader, type Header } from "./header.ts";
import { reportOverrides } from "./overrides.ts";
import { addJsonFields } from "./packed_cells.ts";

/** Yes-or-no columns, which become a field only where they say yes. */
const FLAGS = ["favorite", "fav", "archived"];
/** What the report calls a meaning, where that is not its name. */
const REPORTED: Partial<Record<Meaning, string>> = {
  field: "a field",
  packed: "fields",
  skip: "left out",
  updated: "date",
};
const ENPASS_LABELS = new Map([["website", "url"], ["totp", "otp"]]);

/** Reads a CSV file in its manager's dialect, or by its header alone. */
export function read(utf8: Uint8Array, collector: Collector): string {
  const header = findHeader(utf8, collector.source);
  if (header.replaced) {
    collector.passwordReadAs = reportOverrides(header.headings, header.replaced, collector.source);
  }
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
  if (reader.hadExtraCells) {
    collector.source.warn(
      'cells past the last of --columns were kept as fields, such as "column ' +
        `${header.headings.length + 1}"; name them in --columns for better names`,
    );
  }
  if (skipped > 0) {
    collector.source.warn(`rows that are no entries, such as folders, were left out: ${skipped}`);
  }
  return header.dialect.format;
}

class RowReader {
  /** Whether some row had values past the last heading, which its dialect has no use for. */
  hadExtraCells = false;
  readonly #header: Header;
  readonly #words: readonly string[];
  readonly #columns: ReadonlyMap<Meaning, readonly number[]>;
  readonly #meanings: Meaning[];
  /** For each column, what its cells have become so far. */
  readonly #outcomes: Set<Meaning>[];
  /** The folders that have a row of their own, by id. */
  readonly #folderRows = new Map<string, { name: string; parent: string }>();
  /** Holds no entries: a reference goes by an id, which a CSV file does not have. */
  readonly #placeholders = new Placeholders();
  /** The outermost folder of the first row, which may be the database's root group. */
  #root?: string;

  constructor(header: Header) {
    this.#header = header;
    this.#words = header.headings.map(wordOf);
    this.#columns = findColumns(this.#words, header.dialect.meanings);
    this.#meanings = header.headings.map((heading) => heading === "-" ? "skip" : "field");
    this.#outcomes = header.headings.map(() => new Set());
    for (const [meaning, columns] of this.#columns) {
      for (const column of columns) this.#meanings[column] = meaning;
    }
  }

  /** Each heading with what has come of the cells under it. */
  describe(): string[] {
    return this.#outcomes.map((outcomes, column) => {
      const description = [...outcomes].map((meaning) => REPORTED[meaning] ?? meaning)
        .join(" or ") || "empty";
      const heading = this.#heading(column);
      return heading === description ? description : `${heading} → ${description}`;
    });
  }

  /** The entry in a row, if it holds one. */
  read(row: readonly string[]): Draft | undefined {
    const { dialect, headings } = this.#header;
    const cells = this.#withoutFormulaGuards(row);
    const cell = (word: string): string => cells[this.#words.indexOf(word)] ?? "";
    const treePath = this.#pathInFolderTree(cell);
    if (dialect.skips?.(cell, cells.filter(Boolean).length)) return undefined;

    /** What each cell that has been taken became. */
    const used = new Map<number, Meaning>();
    /** The first cell of a role that fits. The other cells of that role become custom fields. */
    const take = (
      role: Role,
      fits: (text: string) => unknown = Boolean,
      becomes = role,
    ): string => {
      const column = this.#columns.get(role)?.find((column) => fits(cells[column] ?? ""));
      if (column === undefined) return "";
      used.set(column, becomes);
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
    const title = take("name", (text) => text.trim()) || take("url", isTitle, "name") ||
      titleFromDescription(cell("description"), fields);
    const folder = take("folder");
    const folders = treePath ??
      this.#withoutRoot(dialect.folders?.(folder, cell) ?? folder.split("/"));
    const removed = dialect.recycleBin?.test(folders[0] ?? "");
    const updated = readDate(take("updated", readDate));

    const ownCells = dialect.hasExtraCells ? cells.slice(0, headings.length) : cells;
    for (const [column, value] of ownCells.entries()) {
      const outcome = used.get(column) ?? this.#outcomeOfOther(column, value);
      if (outcome === undefined) continue;
      if (outcome === "field") fields.add(this.#heading(column), value);
      if (column < headings.length) this.#outcomes[column].add(outcome);
      else this.hadExtraCells = true;
    }
    const all = fields.toFields();
    const draft = {
      folders: removed ? folders.slice(1) : folders,
      title,
      fields: all,
      updated,
      removed,
      warnings: this.#warningsAbout(all),
    };
    const needsResolving = dialect.hasPlaceholders && hasPlaceholder(draft);
    return needsResolving ? this.#placeholders.resolve(draft) : draft;
  }

  /** The folders of a row, where each folder has a row of its own that comes first. */
  #pathInFolderTree(cell: Cell): string[] | undefined {
    const tree = this.#header.dialect.folderTree;
    if (tree === undefined) return undefined;
    const id = cell(tree.id);
    if (!this.#folderRows.has(id) && cell(tree.name) !== "") {
      this.#folderRows.set(id, { name: cell(tree.name), parent: cell(tree.parent) });
    }
    return folderPath(id, this.#folderRows);
  }

  /** What becomes of a cell that no role has taken. Undefined if it says nothing. */
  #outcomeOfOther(column: number, value: string): Meaning | undefined {
    const meaning = this.#meanings[column];
    if (meaning === "skip" || meaning === "guarded") return "skip";
    if (value === "" || (meaning === "name" && value.trim() === "")) return undefined;
    if (meaning === "packed") return meaning;
    const isUnsetFlag = FLAGS.includes(this.#words[column]) && /^(0|false)$/i.test(value);
    return isUnsetFlag ? undefined : "field";
  }

  #warningsAbout(fields: Fields): string[] {
    const { suspect } = this.#header.dialect;
    if (!suspect) return [];
    return Object.keys(fields).filter((name) => suspect.pattern.test(fields[name]))
      .map((name) => `its ${name} ${suspect.warning}`);
  }

  #heading(column: number): string {
    return (this.#header.headings[column] ?? "").trim().replace(/^-$/, "") ||
      `column ${column + 1}`;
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
