// The list and an entry's details are both a table of labels and values, one of which may show.

import { TuckError } from "../base/mod.ts";
import type { Entry } from "../entries/mod.ts";
import { graphemes } from "../terminal/graphemes.ts";
import { labelOf } from "./catalog.ts";
import { codeAt, fieldNames, isSecret } from "./fields.ts";
import { matchedIndexes } from "../entries/fuzzy.ts";
import { labelColumn, layoutOf, MARGIN, MASK, revealHeight, revealIndent } from "./layout.ts";
import { fit, type Line, type Span, type Style, widthOf, wrapWords } from "./spans.ts";
import type { Place, ViewerState } from "./state.ts";

interface Table {
  readonly count: number;
  readonly place: Place;
  readonly labelWidth: number;
  label(index: number, style: Style | undefined): Line;
  value(index: number): Line;
}

const GAUGE_WIDTH = 10;

/** The body of the list. */
export function renderList(state: ViewerState): Line[] {
  const { catalog, listing: { rows }, query, size } = state;
  if (catalog.rows.length === 0) {
    return notice(state, "The vault is empty. Press a to add the first entry.", [
      "From the shell, `tuck add NAME` adds one and `tuck import FILE` moves you in.",
    ]);
  }
  if (rows.length === 0) return notice(state, "No name matches.", []);
  return renderTable(state, {
    count: rows.length,
    place: state.list,
    labelWidth: labelColumn(catalog.labelWidth, size),
    label(index, style) {
      const row = rows[index];
      if (typeof row !== "string") return [[labelOf(row), style ?? "quiet"]];
      return query.text.trim() === "" ? [[row, style]] : highlighted(row, query.text, style);
    },
    value: () => [[MASK, "quiet"]],
  });
}

/** The body of an entry's details. */
export function renderDetails(state: ViewerState, { fields }: Entry, place: Place): Line[] {
  const names = fieldNames(fields);
  if (names.length === 0) return notice(state, "This entry has no fields. Press e to edit it.", []);
  const widest = names.reduce((most, name) => Math.max(most, widthOf([[name]])), 0);
  return renderTable(state, {
    count: names.length,
    place,
    labelWidth: labelColumn(widest, state.size, state.size.columns >> 1),
    label: (index, style) => [[names[index], style]],
    value(index) {
      const name = names[index];
      if (name === "otp") return liveCode(fields.otp, state.now);
      return isSecret(name) ? [[MASK, "quiet"]] : [[fields[name]]];
    },
  });
}

/** The mark before a row, which shows the cursor with or without colour. */
export function pointer(selected: boolean): Span {
  return selected ? ["› ", "selected"] : ["  "];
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

function highlighted(name: string, query: string, style: Style | undefined): Line {
  const matched = new Set(matchedIndexes(name, query));
  const spans: [string, Style | undefined][] = [];
  let index = 0;
  for (const grapheme of graphemes(name)) {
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
