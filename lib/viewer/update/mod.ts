// Turns the viewer's state and an event into the next state. It does no I/O.

import { SecretEditor } from "../../terminal/editing/mod.ts";
import { chordOf, hasInvalidBytes, type Key } from "../../terminal/keys/mod.ts";
import type { Catalog } from "../catalog.ts";
import type { Outcome } from "../changes.ts";
import { withPassword } from "../form.ts";
import { helpLines } from "../help.ts";
import { clamp, layoutOf } from "../layout.ts";
import {
  acceptsKeys,
  type Dialog,
  showError,
  showMessage,
  type ViewerEvent,
  type ViewerState,
} from "../state.ts";
import {
  browse,
  clearFilter,
  filterBy,
  move,
  refreshList,
  reveal,
  revealCode,
  rowsMovedBy,
} from "./browse_keys.ts";
import { afterReload, markOutdated } from "./following.ts";
import { pressInForm } from "./form_keys.ts";

export { mayFollow } from "./following.ts";

/** The state after an event. It is pure: a side effect is left in `task` for the loop. */
export function update(state: ViewerState, event: ViewerEvent): ViewerState {
  const finished = { ...state, task: undefined, passphrase: undefined };
  switch (event.kind) {
    case "key":
      return press({ ...state, lastKeyAt: state.now, message: undefined }, event.key);
    case "tick":
      return tick(atTime(state, event.now));
    case "resize": {
      const revealed = state.revealed &&
        { ...state.revealed, ...reveal(state.revealed.text, event.size) };
      return { ...move({ ...state, size: event.size }, 0), revealed };
    }
    case "resume":
      return hideSecrets(state);
    case "ask":
      return {
        ...state,
        passphrase: { prompt: event.prompt, isNew: event.isNew, secret: new SecretEditor() },
      };
    case "saved":
      return afterSave(state, event.outcome, event.catalog);
    case "changed-elsewhere":
      return { ...state, task: { kind: "reload" } };
    case "locked":
      return { ...state, done: "locked" };
    case "reloaded":
      return event.catalog ? afterReload(state, event.catalog) : finished;
    case "sites-indexed":
      return { ...finished, listing: state.catalog.filter(state.query.text) };
    case "copied": {
      const clipboard = { ...event, clearsAt: state.now + event.seconds * 1000 };
      return { ...finished, clipboard };
    }
    case "clear-failed":
      return showError(state, event.error);
    case "generated": {
      if (state.dialog?.kind !== "form") return finished;
      const { form: before, shown } = state.dialog;
      const form = withPassword(before, event.password);
      const dialog = {
        ...state.dialog,
        form,
        shown: form.focus === before.focus ? shown : undefined,
      };
      return showMessage({ ...finished, dialog }, "good", "Made a new password");
    }
    case "failed":
      if (state.task?.kind === "reload") return markOutdated(state);
      if (state.passphrase?.answer === "refused") {
        if (state.task?.kind === "reopen") return markOutdated(finished);
        return showMessage(finished, "quiet", "Nothing was saved");
      }
      return showError(finished, event.error);
  }
}

function tick(state: ViewerState): ViewerState {
  const { now, settings, clipboard } = state;
  const idle = now - state.lastKeyAt;
  if (clipboard && now >= clipboard.clearsAt) state = { ...state, clipboard: undefined };
  if (state.revealed?.codeOf) state = revealCode(state, state.revealed.codeOf);
  if (idle >= settings.quitAfter && acceptsKeys(state)) return { ...state, done: "idle" };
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
  const next = move({
    ...state,
    ...refreshList(state, catalog, outcome.select),
    details: outcome.select === undefined ? undefined : state.details,
    history: undefined,
    dialog: outcome.conflict ? asNewEntry(state.dialog) : undefined,
    undos: outcome.undo ? [...undos, outcome.undo] : undos,
    task: undefined,
    passphrase: undefined,
    outdated: undefined,
  }, 0);
  if (!outcome.conflict) {
    return showMessage(next, "good", outcome.message + (outcome.undo ? " · u undoes" : ""));
  }
  return showMessage(
    next,
    "bad",
    outcome.message + (next.dialog ? "; save this as a new entry" : ""),
  );
}

/**
 * After a conflict, turns the form into one for a new entry, so that what was typed is not lost.
 */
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
      return pressInFilter(state, key);
    case "help": {
      const distance = rowsMovedBy(chord, state.size);
      if (distance === undefined) return closed;
      const top = clamp(dialog.top + distance, 0, helpLines().length - layoutOf(state.size).body);
      return { ...state, dialog: { ...dialog, top } };
    }
    case "remove":
      if (key.name !== "y") return closed;
      return { ...closed, task: { kind: "save", change: { kind: "remove", seen: dialog.entry } } };
    case "undo":
      if (key.name !== "y") return closed;
      return { ...closed, task: { kind: "save", change: { kind: "undo", undo: dialog.undo } } };
    case "form":
      return pressInForm(state, dialog, key);
  }
}

/** A clock that is set back must not put off hiding a secret, so the viewer's times move with it. */
function atTime(state: ViewerState, now: number): ViewerState {
  const { lastKeyAt, clipboard } = state;
  const back = state.now - now;
  if (back <= 0) return { ...state, now };
  const sooner = clipboard && { ...clipboard, clearsAt: clipboard.clearsAt - back };
  return { ...state, now, lastKeyAt: lastKeyAt - back, clipboard: sooner };
}

function pressInFilter(state: ViewerState, key: Key): ViewerState {
  const chord = chordOf(key);
  const closed = { ...state, dialog: undefined };
  if (chord === "enter") return closed;
  if (chord === "tab") return browse(closed, chord);
  if (chord === "escape" || (chord === "backspace" && state.query.text === "")) {
    return clearFilter(closed);
  }
  if (["up", "down", "ctrl+p", "ctrl+n", "pageup", "pagedown"].includes(chord)) {
    return browse(state, chord);
  }
  if (hasInvalidBytes(key)) {
    return showMessage(
      state,
      "bad",
      "That is not UTF-8 text; set the terminal's encoding to UTF-8",
    );
  }
  return filterBy(state, state.query.press(key));
}

function pressInPassphrase(
  state: ViewerState,
  passphrase: NonNullable<ViewerState["passphrase"]>,
  key: Key,
): ViewerState {
  const { secret } = passphrase;
  const chord = chordOf(key);
  if (chord === "escape") return { ...state, passphrase: { ...passphrase, answer: "refused" } };
  const isRefused = secret.tooLong || (secret.lostBytes && passphrase.isNew);
  if (chord === "enter" && !isRefused) {
    return { ...state, passphrase: { ...passphrase, answer: "given" } };
  }
  return { ...state, passphrase: { ...passphrase, secret: secret.press(key) } };
}
