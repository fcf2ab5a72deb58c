// Following changes that other programs make while the viewer is open.

import type { Catalog } from "../catalog.ts";
import { sameFields } from "../changes.ts";
import { fieldNames } from "../fields.ts";
import { selectedEntry, selectedField, showMessage, type ViewerState } from "../state.ts";
import { browse, move, refreshList } from "./browse_keys.ts";

/** Whether the list may change now. Under a form or a question, it waits until that is closed. */
export function mayFollow({ task, dialog, done }: ViewerState): boolean {
  return !task && !done && dialog?.kind !== "form" && dialog?.kind !== "remove";
}

/** Shows the vault as it now is, and then acts on the key that was waiting for that, if any. */
export function afterReload(state: ViewerState, catalog: Catalog): ViewerState {
  const chord = state.task?.kind === "reopen" ? state.task.chord : undefined;
  const before = selectedEntry(state);
  const finished = { task: undefined, passphrase: undefined, outdated: undefined };
  let next: ViewerState = { ...state, ...refreshList(state, catalog), ...finished };
  const after = selectedEntry(next);
  if (before && after?.name !== before.name) {
    next = { ...next, details: undefined, history: undefined, revealed: undefined };
    return showMessage(next, "bad", `${before.name} was changed elsewhere, and has left this list`);
  }
  if (before && !sameFields(after?.fields, before.fields)) {
    next = move({ ...next, history: undefined }, 0);
    // The cursor stays on its field, whose row may have moved.
    const field = selectedField(state);
    const row = fieldNames(after!.fields).indexOf(field ?? "");
    next = row < 0 ? { ...next, details: undefined } : move(next, row - next.details!.cursor);
  }
  if (chord && before) return browse(next, chord);
  return next.message?.tone === "bad" && !state.outdated
    ? next
    : showMessage(next, "quiet", "Took in changes from elsewhere");
}

/** The vault has changed, and does not open without a question. */
export function markOutdated(state: ViewerState): ViewerState {
  const outdated = { ...state, task: undefined, revealed: undefined, outdated: true } as const;
  return showMessage(outdated, "bad", "The vault was changed elsewhere; Enter opens it again");
}
