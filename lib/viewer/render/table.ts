// The list, an entry's details and its history are each a table of labels and values. At most
// one secret value is revealed at a time.

import { byteSize, localTime, TuckError } from "../../base/mod.ts";
import { matchedIndexes } from "../../entries/fuzzy.ts";
import type { Entry, Fields } from "../../entries/mod.ts";
import { fold, isSecret } from "../../entries/search.ts";
import { graphemes } from "../../terminal/text/mod.ts";
import { labelOf } from "../catalog.ts";
import { codeAt, fieldNames, siteOf, sizeOfFile } from "../fields.ts";
import type { EarlierValue } from "../history.ts";
import {
  labelColumn,
  layoutOf,
  listColumns,
  MARGIN,
  MASK,
  revealHeight,
  revealIndent,
} from "../layout.ts";
import { fit, type Line, pointer, type Style, widthOf, wrapWords } from "../spans.ts";
import type { TablePosition, ViewerState } from "../state.ts";

interface Table {
  readonly count: number;
  readonly place: TablePosition;
  readonly labelWidth: number;
  label(index: number, style: Style | undefined): Line;
  value(index: number): Line;
}

const GAUGE_WIDTH = 10;
/** More characters than any column shows. */
const MAX_CELL_LENGTH = 256;

/** The body of the list. */
export function renderList(state: ViewerState): Line[] {
  const { catalog, listing: { rows }, query, size } = state;
  if (catalog.rows.length === 0) {
    return notice(state, "The vault is empty. Press a to add the first entry.", [
      "From the shell, `tuck add NAME` adds one and `tuck import FILE` moves you in.",
    ]);
  }
  if (rows.length === 0) return notice(state, "Nothing matches.", []);
  const { name, username, site } = listColumns(catalog.widest, size);
  const words = query.text.split(/\s+/).filter((word) => word !== "");
  const cell = (text: string, width: number, style?: Style): Line => {
    if (width === 0) return [];
    const found = words.filter((word) => fold(text).includes(fold(word)));
    return [["  "], ...fit(highlighted(text.slice(0, MAX_CELL_LENGTH), found, style), width)];
  };
  return renderTable(state, {
    count: rows.length,
    place: state.list,
    labelWidth: name + widthOf([...cell("", username), ...cell("", site)]),
    label(index, style) {
      const row = rows[index];
      if (typeof row !== "string") return [[labelOf(row), style ?? "quiet"]];
      if (username + site === 0) return highlighted(row, words, style);
      const { fields } = catalog.entry(row)!;
      return [
        ...fit(highlighted(row, words, style), name),
        ...cell(fields.username ?? "", username),
        ...cell(siteOf(fields), site, "quiet"),
      ];
    },
    value: () => [[MASK, "quiet"]],
  });
}

/** The body of an entry's details. */
export function renderDetails(state: ViewerState, { fields }: Entry, place: TablePosition): Line[] {
  const names = fieldNames(fields);
  if (names.length === 0) return notice(state, "This entry has no fields. Press e to edit it.", []);
  const widest = names.reduce((most, name) => Math.max(most, widthOf([[name]])), 0);
  return renderTable(state, {
    count: names.length,
    place,
    labelWidth: labelColumn(widest, state.size, state.size.columns >> 1),
    label: (index, style) => [[names[index], style]],
    value: (index) =>
      names[index] === "otp" ? liveCode(fields.otp, state.now) : maskedValue(fields, names[index]),
  });
}

/** The body of an entry's history. */
export function renderHistory(
  state: ViewerState,
  values: readonly EarlierValue[],
  place: TablePosition,
): Line[] {
  const digits = String(values.at(-1)!.number).length;
  const label = (index: number, style?: Style): Line => {
    const { number, version, field = "name" } = values[index];
    const date = state.size.columns >= 50 ? `${localTime(version.updated).padEnd(16)}  ` : "";
    return [[`${String(number).padStart(digits)}  ${date}`, "quiet"], [field, style]];
  };
  const lengthAt = (index: number): number => values[index].field?.length ?? "name".length;
  const longest = values.reduce((best, _, i) => lengthAt(i) > lengthAt(best) ? i : best, 0);
  return renderTable(state, {
    count: values.length,
    place,
    labelWidth: labelColumn(widthOf(label(longest)), state.size),
    label,
    value(index) {
      const { version, field, value } = values[index];
      if (value === undefined) return [["(not set)", "quiet"]];
      return field === undefined ? [[value]] : maskedValue(version.fields, field);
    },
  });
}

/** A field as it shows until it is revealed. */
function maskedValue(fields: Fields, field: string): Line {
  const size = sizeOfFile(fields, field);
  if (size !== undefined) return [[byteSize(size), "quiet"]];
  return isSecret(field) ? [[MASK, "quiet"]] : [[fields[field]]];
}

function renderTable(state: ViewerState, table: Table): Line[] {
  const { cursor, top } = table.place;
  const { body } = layoutOf(state.size);
  const row = (index: number, value: Line): Line => {
    const label = table.label(index, index === cursor ? "selected" : undefined);
    return [pointer(index === cursor), ...fit(label, table.labelWidth), ["  "], ...value];
  };
  const rows = (from: number, to: number): Line[] =>
    Array.from({ length: Math.max(0, to - from) }, (_, i) => row(from + i, table.value(from + i)));

  const selected = state.revealed
    ? revealedRows(state, table, (value) => row(cursor, value))
    : rows(cursor, cursor + 1);
  const above = rows(Math.max(top, cursor - body + selected.length), cursor);
  const below = rows(cursor + 1, Math.min(table.count, cursor + body));
  return [...above, ...selected, ...below].slice(0, body);
}

/** The selected row with its value in full: beside the label if it fits, or else under it. */
function revealedRows(state: ViewerState, table: Table, row: (value: Line) => Line): Line[] {
  const { size } = state;
  const { text, rows, scroll } = state.revealed!;
  const value: Line = text === "" ? [["(empty)", "quiet"]] : [[rows[0], "secret"]];
  const room = size.columns - table.labelWidth - 2 * MARGIN;
  if (rows.length === 1 && widthOf(value) <= room) return [row(value)];

  const indent = " ".repeat(revealIndent(size));
  const page = rows.slice(scroll, scroll + revealHeight(size))
    .map((text): Line => [[indent], [text, "secret"]]);
  const label = [pointer(true), ...table.label(table.place.cursor, "selected")];
  return layoutOf(size).body > 1 ? [label, ...page] : page;
}

function highlighted(text: string, words: readonly string[], style: Style | undefined): Line {
  if (words.length === 0) return [[text, style]];
  const matched = new Set(words.flatMap((word) => matchedIndexes(text, word)));
  const spans: [string, Style | undefined][] = [];
  let index = 0;
  for (const grapheme of graphemes(text)) {
    const wanted = matched.has(index) ? "match" : style;
    const last = spans.at(-1);
    if (last && last[1] === wanted) last[0] += grapheme;
    else spans.push([grapheme, wanted]);
    index += grapheme.length;
  }
  return spans;
}

function liveCode(secret: string, now: number): Line {
  const found = codeAt(secret, now);
  if (found instanceof TuckError) return [[found.message, "bad"]];
  const { code, secondsLeft, period } = found;
  const filled = Math.ceil(GAUGE_WIDTH * secondsLeft / period);
  return [
    [code, "secret"],
    [`  ${String(secondsLeft).padStart(2)} s `, "quiet"],
    ["━".repeat(filled), secondsLeft <= 5 ? "bad" : "good"],
    ["┄".repeat(GAUGE_WIDTH - filled), "quiet"],
  ];
}

function notice({ size }: ViewerState, first: string, more: string[]): Line[] {
  const lines = (text: string, style?: Style): Line[] =>
    wrapWords(text, size.columns - MARGIN).map((row) => [["  "], [row, style]]);
  return [...lines(first), ...more.flatMap((text) => [[], ...lines(text, "quiet")])];
}
