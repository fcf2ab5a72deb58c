// The keys of the list, and of an entry's details and history.

import { byteSize, commandLine, TuckError } from "../../base/mod.ts";
import { type Entry, type Fields, FILE_PREFIX } from "../../entries/mod.ts";
import { mainField } from "../../entries/search.ts";
import type { Size } from "../../terminal/device/mod.ts";
import { LineEditor } from "../../terminal/editing/mod.ts";
import type { Catalog } from "../catalog.ts";
import { codeAt, fieldNames, sizeOfFile, valueOf } from "../fields.ts";
import { openForm } from "../form.ts";
import { type EarlierValue, restoreChange } from "../history.ts";
import { clamp, layoutOf, revealHeight, revealIndent } from "../layout.ts";
import { wrap } from "../spans.ts";
import {
  FIRST_ROW,
  type Revealed,
  selectedEntry,
  selectedField,
  showError,
  showMessage,
  type TablePosition,
  type ViewerState,
} from "../state.ts";

/** The keys that show, copy or edit a value. */
const USES_VALUES = ["enter", "c", "b", "o", "e", "tab", "right", "l", "shift+h"];

/** How many rows a navigation key moves the cursor. Undefined for any other key. */
export function rowsMovedBy(chord: string, size: Size): number | undefined {
  const page = layoutOf(size).body;
  if (["j", "down", "ctrl+n"].includes(chord)) return 1;
  if (["k", "up", "ctrl+p"].includes(chord)) return -1;
  if (["pagedown", "ctrl+f"].includes(chord)) return page;
  if (["pageup", "ctrl+b"].includes(chord)) return -page;
  if (["shift+g", "end"].includes(chord)) return Infinity;
  if (["g", "home"].includes(chord)) return -Infinity;
}

/** Puts the cursor on row `to` of `count`, and scrolls just enough to show it. */
export function moveCursor(
  { top }: TablePosition,
  to: number,
  count: number,
  size: Size,
): TablePosition {
  const { body } = layoutOf(size);
  const cursor = clamp(to, 0, count - 1);
  return { cursor, top: clamp(clamp(top, cursor - body + 1, cursor), 0, count - body) };
}

/** Moves the cursor of whichever table shows, and hides what was revealed. */
export function move(state: ViewerState, distance: number): ViewerState {
  const { list, details, history, size } = state;
  state = { ...state, revealed: undefined };
  if (history) {
    const { place, values } = history;
    const moved = moveCursor(place, place.cursor + distance, values.length, size);
    return { ...state, history: { values, place: moved } };
  }
  if (!details) {
    return {
      ...state,
      list: moveCursor(list, list.cursor + distance, state.listing.rows.length, size),
    };
  }
  const count = fieldNames(selectedEntry(state)?.fields ?? {}).length;
  return { ...state, details: moveCursor(details, details.cursor + distance, count, size) };
}

/** Filters the list by this query, and puts the cursor on the best match. */
export function filterBy(state: ViewerState, query: LineEditor): ViewerState {
  if (query.text === state.query.text) return { ...state, query };
  const task = state.catalog.needsSiteIndex(query.text)
    ? { kind: "index-sites" } as const
    : undefined;
  return { ...state, query, listing: state.catalog.filter(query.text), list: FIRST_ROW, task };
}

/** Drops the filter, and keeps the cursor on its entry. */
export function clearFilter(state: ViewerState): ViewerState {
  const row = state.listing.rows[state.list.cursor];
  state = filterBy(state, new LineEditor());
  const { rows } = state.listing;
  return { ...state, list: moveCursor(state.list, rows.indexOf(row), rows.length, state.size) };
}

/**
 * The list for a new catalog, with the cursor on `select` or else where it was. The filter is
 * dropped if it would hide `select`.
 */
export function refreshList(
  state: ViewerState,
  catalog: Catalog,
  select?: string,
): Pick<ViewerState, "catalog" | "query" | "listing" | "list"> {
  const row = select ?? state.listing.rows[state.list.cursor];
  let { query } = state;
  let listing = catalog.filter(query.text);
  if (select !== undefined && !listing.rows.includes(row)) {
    [query, listing] = [new LineEditor(), catalog.filter("")];
  }
  const index = listing.rows.indexOf(row);
  const cursor = index < 0 ? state.list.cursor : index;
  return {
    catalog,
    query,
    listing,
    list: moveCursor(state.list, cursor, listing.rows.length, state.size),
  };
}

/** A text laid out to be shown in full. */
export function reveal(text: string, size: Size): Revealed {
  const indent = revealIndent(size);
  const rightMargin = indent > 0 ? 1 : 0;
  return { text, rows: wrap(text, size.columns - indent - rightMargin), scroll: 0 };
}

/** The state after a key in the list or the details. */
export function browse(state: ViewerState, chord: string): ViewerState {
  const distance = rowsMovedBy(chord, state.size);
  if (distance !== undefined) return move(state, distance);
  const hidden = { ...state, revealed: undefined };
  // One level up: from the history to where it was opened, or from the details to the list.
  const back = { ...hidden, history: undefined, details: state.history && state.details };
  switch (chord) {
    case "q":
      return { ...hidden, done: "quit" };
    case "?":
      return { ...hidden, dialog: { kind: "help", top: 0 } };
    case "/":
      return { ...hidden, details: undefined, history: undefined, dialog: { kind: "filter" } };
    case "escape":
      if (state.revealed) return hidden;
      return state.details || state.history ? back : clearFilter(state);
    case "left":
    case "h":
      return back;
    case "space":
      return turnPage(state, 1);
    case "backspace":
      return turnPage(state, -1);
    case "a":
      return { ...hidden, dialog: { kind: "form", form: openForm() } };
    case "u": {
      const undo = state.undos.at(-1);
      // It asks, because `u` is easily typed as part of a word that was meant for the filter.
      if (undo) return { ...hidden, dialog: { kind: "undo", undo } };
      return showMessage(state, "quiet", "Nothing to undo; `tuck restore` reaches earlier changes");
    }
  }
  if (state.outdated && USES_VALUES.includes(chord)) {
    return { ...state, task: { kind: "reopen", chord } };
  }
  const entry = selectedEntry(state);
  if (!entry) return state;
  if (chord === "enter" && state.revealed) return hidden;
  if (!state.history) return pressOnEntry(state, entry, chord);
  if (chord === "shift+h" || chord === "tab") return back;
  return pressOnEarlierValue(state, entry, state.history.values[state.history.place.cursor], chord);
}

function pressOnEntry(state: ViewerState, entry: Entry, chord: string): ViewerState {
  const hidden = { ...state, revealed: undefined };
  const field = selectedField(state);
  if (field && sizeOfFile(entry.fields, field) !== undefined && ["enter", "c"].includes(chord)) {
    const command = commandLine("extract", entry.name, field.slice(FILE_PREFIX.length));
    return showMessage(state, "quiet", `\`${command}\` writes this file out`);
  }
  const hasName = typeof state.listing.rows[state.list.cursor] === "string";
  if (!hasName && ["e", "d", "delete", "shift+h"].includes(chord)) {
    return showMessage(state, "bad", "A line without a name can only be revealed or copied");
  }
  switch (chord) {
    case "enter":
      if (!field && mainField(entry.fields) === "otp") return revealCode(state, entry.fields.otp);
      return { ...state, revealed: reveal(textToReveal(entry, field), state.size) };
    case "tab":
    case "right":
    case "l": {
      if (state.details) return chord === "tab" ? { ...hidden, details: undefined } : state;
      // The cursor starts on the main field, so that `c` copies what it does in the list.
      const row = fieldNames(entry.fields).indexOf(mainField(entry.fields));
      return move({ ...state, details: FIRST_ROW }, row);
    }
    case "c":
      return copy(state, entry, field ?? mainField(entry.fields));
    case "b":
      return copy(state, entry, "username");
    case "o":
      return copy(state, entry, "otp");
    case "shift+h": {
      const values = state.catalog.history(entry);
      if (values.length === 0) {
        return showMessage(state, "quiet", `${entry.name} has no earlier values`);
      }
      return { ...hidden, history: { values, place: FIRST_ROW } };
    }
    case "e":
      return { ...hidden, dialog: { kind: "form", form: openForm(entry, field) } };
    case "d":
    case "delete":
      return { ...hidden, dialog: { kind: "remove", entry } };
    default:
      return state;
  }
}

function pressOnEarlierValue(
  state: ViewerState,
  entry: Entry,
  earlier: EarlierValue,
  chord: string,
): ViewerState {
  const { field, value, version } = earlier;
  if (chord === "r") {
    if (value === (field === undefined ? entry.name : valueOf(entry.fields, field))) {
      return showMessage(state, "quiet", `The ${field ?? "name"} is already as it was then`);
    }
    const change = restoreChange(entry, earlier);
    return { ...state, revealed: undefined, task: { kind: "save", change } };
  }
  if (chord !== "enter" && chord !== "c") return state;
  if (value === undefined) return showMessage(state, "quiet", `There was no ${field} then`);
  if (field !== undefined && sizeOfFile(version.fields, field) !== undefined) {
    return showMessage(
      state,
      "quiet",
      "r restores this file, and `tuck extract` then writes it out",
    );
  }
  if (chord === "enter") return { ...state, revealed: reveal(value, state.size) };
  const what = `earlier ${field ?? "name"} of ${entry.name}`;
  return { ...state, task: { kind: "copy", secret: value, what } };
}

/** Reveals a one-time secret's current code. The secret itself shows only in the details. */
export function revealCode(state: ViewerState, secret: string): ViewerState {
  const found = codeAt(secret, state.now);
  if (found instanceof TuckError) return showError({ ...state, revealed: undefined }, found);
  return { ...state, revealed: { ...reveal(found.code, state.size), codeOf: secret } };
}

/** The field, or the password, or all of an entry that has none, such as a note or a card. */
function textToReveal({ fields }: Entry, field = "password"): string {
  return valueOf(fields, field) ??
    fieldNames(fields).map((name) => `${name}: ${textOrFileSize(fields, name)}`).join("\n");
}

function textOrFileSize(fields: Fields, field: string): string {
  const size = sizeOfFile(fields, field);
  return size === undefined ? fields[field] : byteSize(size);
}

function copy(state: ViewerState, entry: Entry, field: string): ViewerState {
  const what = field === "otp" ? "one-time code" : field;
  const value = valueOf(entry.fields, field);
  if (!value) return showMessage(state, "bad", `${entry.name} has no ${what}`);
  const found = field === "otp" ? codeAt(value, state.now) : { code: value };
  if (found instanceof TuckError) return showError(state, found);
  return { ...state, task: { kind: "copy", secret: found.code, what: `${what} of ${entry.name}` } };
}

function turnPage(state: ViewerState, pages: number): ViewerState {
  const { revealed, size } = state;
  if (!revealed) return state;
  const page = revealHeight(size);
  const scroll = clamp(revealed.scroll + pages * page, 0, revealed.rows.length - page);
  return { ...state, revealed: { ...revealed, scroll } };
}
