// The keys of the form.

import { MAX_NAME_LENGTH, TuckError } from "../../base/mod.ts";
import { LineEditor } from "../../terminal/editing/mod.ts";
import { chordOf, type Key } from "../../terminal/keys/mod.ts";
import {
  changeOf,
  type Form,
  formColumns,
  holdsStoredSecret,
  isEdited,
  isMultiline,
  isNotes,
  lineOf,
  validateForm,
  withField,
  withLine,
} from "../form.ts";
import { type FormDialog, showError, showMessage, type ViewerState } from "../state.ts";
import { pressByRow } from "../text_area.ts";

/** The state after a key in the form. */
export function pressInForm(state: ViewerState, dialog: FormDialog, key: Key): ViewerState {
  const { form, shown, confirmingDiscard, newFieldName } = dialog;
  if (newFieldName) return pressInFieldName(state, form, newFieldName, key);
  switch (chordOf(key)) {
    case "escape": {
      if (confirmingDiscard || !isEdited(form)) return close(state);
      const warned = { ...state, dialog: { ...dialog, confirmingDiscard: true as const } };
      return showMessage(warned, "bad", "Not saved. Escape again discards it; ctrl+s saves it");
    }
    case "ctrl+r":
      return showForm(state, form, !shown);
    case "ctrl+g":
      return { ...showForm(state, form, shown), task: { kind: "generate" } };
    case "ctrl+n": {
      const newFieldName = new LineEditor({ maxLength: MAX_NAME_LENGTH });
      return { ...state, dialog: { kind: "form", form, newFieldName } };
    }
    case "ctrl+s":
      return save(showForm(state, form, shown), form);
    default:
      return pressInInput(state, form, shown ?? false, key);
  }
}

function pressInInput(state: ViewerState, form: Form, shown: boolean, key: Key): ViewerState {
  const { inputs, focus } = form;
  const input = inputs[focus];
  const chord = chordOf(key);
  const showsRows = (shown || !input.secret) && isMultiline(input);
  const moveFocus = (by: number): ViewerState =>
    showForm(state, { ...form, focus: (focus + by + inputs.length) % inputs.length });

  const byRow = showsRows &&
    pressByRow(input.line, chord, formColumns(form, state.size).value);
  if (byRow) return showForm(state, withLine(form, focus, byRow), shown);
  const breaksLine = chord === "alt+enter" ||
    (chord === "enter" && showsRows && input.line.text !== "");
  if (chord === "enter" && !breaksLine) {
    return focus === inputs.length - 1 ? save(showForm(state, form, shown), form) : moveFocus(1);
  }
  if (chord === "tab" || chord === "down") return moveFocus(1);
  // The Linux console sends Shift-Tab as Alt-Tab.
  if (["shift+tab", "alt+tab", "up"].includes(chord)) return moveFocus(-1);
  if (!breaksLine) return editInput(state, form, shown, key);
  return showForm(state, withLine(form, focus, input.line.insert("\n")), shown || isNotes(input));
}

/**
 * Nobody can edit what they cannot see, so typing shows the notes and replaces any other secret.
 */
function editInput(state: ViewerState, form: Form, shown: boolean, key: Key): ViewerState {
  const input = form.inputs[form.focus];
  const isTyping = key.text !== "" || chordOf(key) === "backspace";
  const withText = (line: LineEditor): Form => withLine(form, form.focus, line.press(key));
  if (shown || !isTyping) return showForm(state, withText(input.line), shown);
  if (isNotes(input)) return showForm(state, withText(input.line), true);
  return showForm(
    state,
    withText(holdsStoredSecret(input) ? lineOf("", input.maxLength) : input.line),
  );
}

function pressInFieldName(state: ViewerState, form: Form, line: LineEditor, key: Key): ViewerState {
  const chord = chordOf(key);
  if (chord === "escape") return showForm(state, form);
  if (chord !== "enter" && chord !== "tab") {
    return { ...state, dialog: { kind: "form", form, newFieldName: line.press(key) } };
  }
  const label = line.text.trim();
  if (line.overflowed) {
    const message = `a field's name is longer than the limit of ${MAX_NAME_LENGTH} characters`;
    return showError(showForm(state, form), new TuckError(message));
  }
  const next = label === "" ? form : withField(form, label);
  return next instanceof TuckError ? showError(showForm(state, form), next) : showForm(state, next);
}

function save(state: ViewerState, form: Form): ViewerState {
  const invalid = validateForm(form);
  if (invalid) return showError(showForm(state, { ...form, focus: invalid.focus }), invalid.error);
  if (form.seen && !isEdited(form)) {
    return showMessage(close(state), "quiet", "Nothing was changed");
  }
  return { ...state, task: { kind: "save", change: changeOf(form) } };
}

function showForm(state: ViewerState, form: Form, shown = false): ViewerState {
  return { ...state, dialog: { kind: "form", form, shown: shown || undefined } };
}

function close(state: ViewerState): ViewerState {
  return { ...state, dialog: undefined, done: state.settings.formOnly ? "quit" : undefined };
}
