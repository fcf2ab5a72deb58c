// The keys of the form.

import { MAX_NAME_LENGTH, TuckError } from "../../base/mod.ts";
import { LineEditor } from "../../terminal/editing/mod.ts";
import { chordOf, hasInvalidBytes, type Key } from "../../terminal/keys/mod.ts";
import {
  changeOf,
  type Form,
  formColumns,
  holdsStoredSecret,
  isEdited,
  isMultiline,
  isNotes,
  lineOf,
  notUtf8,
  validateForm,
  withField,
  withLine,
} from "../form.ts";
import { type FormDialog, showError, showMessage, type ViewerState } from "../state.ts";
import { pressByRow } from "../text_area.ts";

const ERASING_KEYS = ["backspace", "delete", "ctrl+u", "ctrl+k", "ctrl+w", "alt+backspace"];

/** The state after a key in the form. */
export function pressInForm(state: ViewerState, dialog: FormDialog, key: Key): ViewerState {
  const { form, shown, confirmingDiscard, newFieldName } = dialog;
  if (newFieldName) return pressInFieldName(state, dialog, newFieldName, key);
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
  const withText = (before: LineEditor): Form => {
    const line = before.press(key);
    return withLine(form, form.focus, line, hasLostBytes(input.lostBytes, key, line));
  };
  if (shown || !isTyping) return showForm(state, withText(input.line), shown);
  if (isNotes(input)) return showForm(state, withText(input.line), true);
  return showForm(
    state,
    withText(holdsStoredSecret(input) ? lineOf("", input.maxLength) : input.line),
  );
}

/** Nobody can see where a byte is missing, so the text is suspect until all of it is erased. */
function hasLostBytes(hadLostBytes: boolean | undefined, key: Key, line: LineEditor): boolean {
  const isErased = line.text === "" && ERASING_KEYS.includes(chordOf(key));
  return hasInvalidBytes(key) || (Boolean(hadLostBytes) && !isErased);
}

function pressInFieldName(
  state: ViewerState,
  dialog: FormDialog,
  line: LineEditor,
  key: Key,
): ViewerState {
  const { form } = dialog;
  const chord = chordOf(key);
  if (chord === "escape") return showForm(state, form);
  if (chord !== "enter" && chord !== "tab") {
    const newFieldName = line.press(key);
    const nameLostBytes = hasLostBytes(dialog.nameLostBytes, key, newFieldName);
    return { ...state, dialog: { kind: "form", form, newFieldName, nameLostBytes } };
  }
  if (dialog.nameLostBytes) return showError(showForm(state, form), notUtf8("field's name"));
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
