import { LineEditor, SecretEditor } from "../terminal/editing/mod.ts";
import { chordOf, type Key } from "../terminal/keys/mod.ts";
import { browse, clearFilter, distanceOf, filterBy, move, placeAt, reveal } from "./browse.ts";
import type { Catalog } from "./catalog.ts";
import type { Outcome } from "./changes.ts";
import { withPassword } from "./form.ts";
import { pressInForm } from "./form_keys.ts";
import { helpLines } from "./help.ts";
import { clamp, layoutOf } from "./layout.ts";
import {
  complain,
  type Dialog,
  say,
  takesKeys,
  type ViewerEvent,
  type ViewerState,
} from "./state.ts";

/** The state after an event. Whatever must touch the world is left in `task` for the loop. */
export function update(state: ViewerState, event: ViewerEvent): ViewerState {
  const finished = { ...state, task: undefined, passphrase: undefined };
  switch (event.kind) {
    case "key":
      return press({ ...state, lastKeyAt: state.now, message: undefined }, event.key);
    case "tick":
      return passTime({ ...state, now: event.now });
    case "resize": {
      const revealed = state.revealed && reveal(state.revealed.text, event.size);
      return { ...move({ ...state, size: event.size }, 0), revealed };
    }
    case "resume":
      return hideSecrets(state);
    case "ask":
      return { ...state, passphrase: { prompt: event.prompt, secret: new SecretEditor() } };
    case "saved":
      return afterSave(state, event.outcome, event.catalog);
    case "copied": {
      const clipboard = { ...event, clearsAt: state.now + event.seconds * 1000 };
      return { ...finished, clipboard };
    }
    case "uncleared":
      return complain(state, event.error);
    case "generated": {
      if (state.dialog?.kind !== "form") return finished;
      const { form: before, shown } = state.dialog;
      const form = withPassword(before, event.password);
      const dialog = {
        ...state.dialog,
        form,
        shown: form.focus === before.focus ? shown : undefined,
      };
      return say({ ...finished, dialog }, "good", "Made a new password");
    }
    case "failed":
      if (state.passphrase?.answer === "refused") {
        return say(finished, "quiet", "Nothing was saved");
      }
      return complain(finished, event.error);
  }
}

function passTime(state: ViewerState): ViewerState {
  const { now, settings, clipboard } = state;
  const idle = now - state.lastKeyAt;
  if (clipboard && now >= clipboard.clearsAt) state = { ...state, clipboard: undefined };
  if (idle >= settings.quitAfter && takesKeys(state)) return { ...state, done: "idle" };
  return idle >= settings.hideAfter ? hideSecrets(state) : state;
}

function hideSecrets(state: ViewerState): ViewerState {
  const { dialog } = state;
  const masked = dialog?.kind === "form" ? { ...dialog, shown: undefined } : dialog;
  return { ...state, revealed: undefined, dialog: masked };
}

function afterSave(state: ViewerState, outcome: Outcome, catalog: Catalog): ViewerState {
  if (state.settings.formOnly && !outcome.conflict) return { ...state, done: "saved" };
  const wasUndo = state.task?.kind === "save" && state.task.change.kind === "undo";
  const undos = wasUndo ? state.undos.slice(0, -1) : state.undos;
  const row = outcome.select ?? state.listing.rows[state.list.cursor];
  let { query } = state;
  let listing = catalog.filter(query.text);
  if (outcome.select !== undefined && !listing.rows.includes(row)) {
    [query, listing] = [new LineEditor(), catalog.filter("")];
  }
  const index = listing.rows.indexOf(row);
  const cursor = index < 0 ? state.list.cursor : index;
  const next = move({
    ...state,
    catalog,
    query,
    listing,
    list: placeAt(state.list, cursor, listing.rows.length, state.size),
    details: outcome.select === undefined ? undefined : state.details,
    history: undefined,
    dialog: outcome.conflict ? asNewEntry(state.dialog) : undefined,
    undos: outcome.undo ? [...undos, outcome.undo] : undos,
    task: undefined,
    passphrase: undefined,
  }, 0);
  if (!outcome.conflict) {
    return say(next, "good", outcome.message + (outcome.undo ? " · u undoes" : ""));
  }
  return say(next, "bad", outcome.message + (next.dialog ? "; save this as a new entry" : ""));
}

/** What was typed for an entry that has since gone is kept, as the form of a new one. */
function asNewEntry(dialog: Dialog | undefined): Dialog | undefined {
  return dialog?.kind === "form"
    ? { ...dialog, form: { ...dialog.form, seen: undefined } }
    : undefined;
}

function press(state: ViewerState, key: Key): ViewerState {
  const { dialog, passphrase } = state;
  const chord = chordOf(key);
  if (passphrase) return pressInPassphrase(state, passphrase, key);
  const closed = { ...state, dialog: undefined };
  switch (dialog?.kind) {
    case undefined:
      return browse(state, chord);
    case "filter":
      if (chord === "enter") return closed;
      if (chord === "tab") return browse(closed, chord);
      if (chord === "escape" || (chord === "backspace" && state.query.text === "")) {
        return clearFilter(closed);
      }
      if (["up", "down", "ctrl+p", "ctrl+n", "pageup", "pagedown"].includes(chord)) {
        return browse(state, chord);
      }
      return filterBy(state, state.query.press(key));
    case "help": {
      const distance = distanceOf(chord, state.size);
      if (distance === undefined) return closed;
      const top = clamp(dialog.top + distance, 0, helpLines().length - layoutOf(state.size).body);
      return { ...state, dialog: { ...dialog, top } };
    }
    case "remove":
      if (key.name !== "y") return closed;
      return { ...closed, task: { kind: "save", change: { kind: "remove", seen: dialog.entry } } };
    case "form":
      return pressInForm(state, dialog, key);
  }
}

function pressInPassphrase(
  state: ViewerState,
  passphrase: NonNullable<ViewerState["passphrase"]>,
  key: Key,
): ViewerState {
  const { secret } = passphrase;
  const chord = chordOf(key);
  if (chord === "escape") return { ...state, passphrase: { ...passphrase, answer: "refused" } };
  if (chord === "enter" && !secret.tooLong) {
    return { ...state, passphrase: { ...passphrase, answer: "given" } };
  }
  return { ...state, passphrase: { ...passphrase, secret: secret.press(key) } };
}
