// The keys of the list and of an entry's details.

import { TuckError } from "../base/mod.ts";
import type { Entry } from "../entries/mod.ts";
import type { Size } from "../terminal/device.ts";
import { LineEditor } from "../terminal/line_editor.ts";
import { codeAt, fieldNames, valueOf } from "./fields.ts";
import { openForm } from "./form.ts";
import { clamp, layoutOf, revealHeight, revealIndent } from "./layout.ts";
import { wrap } from "./spans.ts";
import {
  complain,
  type Place,
  type Revealed,
  say,
  selectedEntry,
  selectedField,
  START,
  type ViewerState,
} from "./state.ts";

/** How many rows a key moves, if it is a key that moves. */
export function distanceOf(chord: string, size: Size): number | undefined {
  const page = layoutOf(size).body;
  if (["j", "down", "ctrl+n"].includes(chord)) return 1;
  if (["k", "up", "ctrl+p"].includes(chord)) return -1;
  if (["pagedown", "ctrl+f"].includes(chord)) return page;
  if (["pageup", "ctrl+b"].includes(chord)) return -page;
  if (["shift+g", "end"].includes(chord)) return Infinity;
  if (["g", "home"].includes(chord)) return -Infinity;
}

/** The place with its cursor at `to` among `count` rows, scrolled no more than it must be. */
export function placeAt({ top }: Place, to: number, count: number, size: Size): Place {
  const { body } = layoutOf(size);
  const cursor = clamp(to, 0, count - 1);
  return { cursor, top: clamp(clamp(top, cursor - body + 1, cursor), 0, count - body) };
}

/** Moves the cursor of whichever table shows, and hides what was revealed. */
export function move(state: ViewerState, distance: number): ViewerState {
  const { list, details, size } = state;
  state = { ...state, revealed: undefined };
  if (!details) {
    return {
      ...state,
      list: placeAt(list, list.cursor + distance, state.listing.rows.length, size),
    };
  }
  const count = fieldNames(selectedEntry(state)?.fields ?? {}).length;
  return { ...state, details: placeAt(details, details.cursor + distance, count, size) };
}

/** The list of what matches this query, with the cursor on the best. */
export function filterBy(state: ViewerState, query: LineEditor): ViewerState {
  if (query.text === state.query.text) return { ...state, query };
  return { ...state, query, listing: state.catalog.filter(query.text), list: START };
}

/** Drops the filter, and keeps the cursor on its entry. */
export function clearFilter(state: ViewerState): ViewerState {
  const row = state.listing.rows[state.list.cursor];
  state = filterBy(state, new LineEditor());
  const { rows } = state.listing;
  return { ...state, list: placeAt(state.list, rows.indexOf(row), rows.length, state.size) };
}

/** A text laid out to be shown in full. */
export function reveal(text: string, size: Size): Revealed {
  const indent = revealIndent(size);
  return { text, rows: wrap(text, size.columns - indent - Math.sign(indent)), scroll: 0 };
}

/** The state after a key in the list or the details. */
export function browse(state: ViewerState, chord: string): ViewerState {
  const distance = distanceOf(chord, state.size);
  if (distance !== undefined) return move(state, distance);
  const hidden = { ...state, revealed: undefined };
  switch (chord) {
    case "q":
      return { ...hidden, done: "quit" };
    case "?":
      return { ...hidden, dialog: { kind: "help", top: 0 } };
    case "/":
      return { ...hidden, details: undefined, dialog: { kind: "filter" } };
    case "escape":
      if (state.revealed) return hidden;
      return state.details ? { ...state, details: undefined } : clearFilter(state);
    case "left":
    case "h":
      return { ...hidden, details: undefined };
    case "space":
      return turnPage(state, 1);
    case "backspace":
      return turnPage(state, -1);
    case "a":
      return { ...hidden, dialog: { kind: "form", form: openForm() } };
    case "u": {
      const undo = state.undos.at(-1);
      if (undo) return { ...hidden, task: { kind: "save", change: { kind: "undo", undo } } };
      return say(state, "quiet", "Nothing to undo; `tuck restore` reaches earlier changes");
    }
  }
  const entry = selectedEntry(state);
  return entry ? actOn(state, entry, chord) : state;
}

function actOn(state: ViewerState, entry: Entry, chord: string): ViewerState {
  const hidden = { ...state, revealed: undefined };
  const field = selectedField(state);
  switch (chord) {
    case "enter":
      if (state.revealed) return hidden;
      return { ...state, revealed: reveal(textToReveal(entry, field), state.size) };
    case "tab":
    case "right":
    case "l": {
      if (state.details) return chord === "tab" ? { ...hidden, details: undefined } : state;
      // The cursor starts on the password, so that Enter and `c` do what they do in the list.
      return move({ ...state, details: START }, fieldNames(entry.fields).indexOf("password"));
    }
    case "c":
      return copy(state, entry, field ?? "password");
    case "b":
      return copy(state, entry, "username");
    case "o":
      return copy(state, entry, "otp");
    case "e":
    case "d":
    case "delete":
      if (typeof state.listing.rows[state.list.cursor] !== "string") {
        return say(state, "bad", "A line without a name can only be revealed or copied");
      }
      return {
        ...hidden,
        dialog: chord === "e"
          ? { kind: "form", form: openForm(entry, field) }
          : { kind: "remove", entry },
      };
    default:
      return state;
  }
}

/** The field, or the password, or all of an entry that has none, such as a note or a card. */
function textToReveal({ fields }: Entry, field = "password"): string {
  return valueOf(fields, field) ??
    fieldNames(fields).map((name) => `${name}: ${fields[name]}`).join("\n");
}

function copy(state: ViewerState, entry: Entry, field: string): ViewerState {
  const what = field === "otp" ? "one-time code" : field;
  const value = valueOf(entry.fields, field);
  if (!value) return say(state, "bad", `${entry.name} has no ${what}`);
  const found = field === "otp" ? codeAt(value, state.now) : { code: value };
  if (found instanceof TuckError) return complain(state, found);
  return { ...state, task: { kind: "copy", secret: found.code, what: `${what} of ${entry.name}` } };
}

function turnPage(state: ViewerState, pages: number): ViewerState {
  const { revealed, size } = state;
  if (!revealed) return state;
  const page = revealHeight(size);
  const scroll = clamp(revealed.scroll + pages * page, 0, revealed.rows.length - page);
  return { ...state, revealed: { ...revealed, scroll } };
}
