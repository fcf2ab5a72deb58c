import {
  type Entry,
  EntryTable,
  filesOf,
  type ReadonlyEntries,
  withoutFiles,
} from "../../entries/mod.ts";

/** Chrome's columns come first, since browsers and other managers all read those. */
const HEADINGS = ["name", "url", "username", "password", "note", "totp", "fields"];
/** The field under each heading between the name and the custom fields. */
const FIELD_COLUMNS = ["url", "username", "password", "notes", "otp"];
/**
 * The column that lists which cells of a row got a leading `'`, so that an import can remove it.
 */
const GUARDED_HEADING = "tuck_guarded";
/** How a cell starts that a spreadsheet would run as a formula. Full-width signs count too. */
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

/** Options of {@linkcode exportCsv}. */
export interface ExportCsvOptions {
  /** Write every value as it is, even one that a spreadsheet would run as a formula. */
  exact?: boolean;
}

/** A CSV export. */
export interface CsvExport {
  /** The file's content. */
  readonly text: string;
  /** How many cells got a leading `'`. Another manager would take it for part of the value. */
  readonly guarded: number;
  /** One sentence for each kind of thing in this vault that CSV does not carry. */
  readonly warnings: readonly string[];
}

/** The present entries in the clear, as CSV for a browser or another manager. */
export function exportCsv(entries: ReadonlyEntries, options: ExportCsvOptions = {}): CsvExport {
  const rows = entries.list().map(cellsOf);
  const withCustomFields = rows.filter((cells) => cells.at(-1) !== "").length;
  const needsGuard = (cell: string): boolean => !options.exact && FORMULA.test(cell);
  const guarded = rows.reduce((sum, cells) => sum + cells.filter(needsGuard).length, 0);
  const guard = (cells: string[]): string[] => [
    ...cells.map((cell) => needsGuard(cell) ? `'${cell}` : cell),
    HEADINGS.filter((_, column) => needsGuard(cells[column])).join(" "),
  ];
  const table = guarded === 0
    ? [HEADINGS, ...rows]
    : [[...HEADINGS, GUARDED_HEADING], ...rows.map(guard)];

  const warnings = [];
  const leftOut = leftOutOf(entries);
  if (leftOut.length > 0) {
    warnings.push(`CSV leaves out ${leftOut.join(", ")}; JSON keeps everything`);
  }
  if (withCustomFields > 0) {
    warnings.push(`custom fields are in the "fields" column, which other managers may ignore`);
  }
  return {
    text: table.map((cells) => `${cells.map(quote).join(",")}\n`).join(""),
    guarded,
    warnings,
  };
}

function leftOutOf(entries: ReadonlyEntries): string[] {
  const lines = EntryTable.linesOf(entries);
  const kinds = new Set<string>();
  for (let position = 0; position < lines.length; position++) {
    const line = lines.line(position);
    if (line.kind === "record" && line.record.changes.length > 1) kinds.add("the history");
    if (lines.isRemoved(position)) kinds.add("removed entries");
    else if ("record" in line && filesOf(line.record.state.fields).length > 0) kinds.add("files");
    if (line.kind === "unnamed") kinds.add("lines without a name");
    if (line.kind === "unreadable") kinds.add("lines that tuck cannot read");
  }
  return [...kinds];
}

function cellsOf({ name, fields }: Entry): string[] {
  // An empty value, or one with a lone surrogate, would not come back from a plain cell. It goes
  // into the JSON of the "fields" column instead.
  const hasColumn = (field: string): boolean =>
    FIELD_COLUMNS.includes(field) && Boolean(fields[field]) && fields[field].isWellFormed();
  const custom = Object.entries(withoutFiles(fields)).filter(([field]) => !hasColumn(field));
  return [
    name,
    ...FIELD_COLUMNS.map((field) => hasColumn(field) ? fields[field] : ""),
    custom.length > 0 ? JSON.stringify(Object.fromEntries(custom)) : "",
  ];
}

function quote(cell: string): string {
  return /[",;\s]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}
