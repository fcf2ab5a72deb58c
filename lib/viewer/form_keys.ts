// The keys of the form.

import { MAX_NAME_LENGTH, TuckError } from "../base/mod.ts";
import { LineEditor } from "../terminal/editing/mod.ts";
import { chordOf, type Key } from "../terminal/keys/mod.ts";
import {
  changeOf,
  type Form,
  hasRows,
  holdsStoredSecret,
  isEdited,
  isNotes,
  lineOf,
  objectionTo,
  withField,
  withLine,
} from "./form.ts";
import { formColumns } from "./render_inputs.ts";
import { complain, type FormDialog, say, type ViewerState } from "./state.ts";
import { pressByRow } from "./text_area.ts";

/** The state after a key in the form. */
export function pressInForm(state: ViewerState, dialog: FormDialog, key: Key): ViewerState {
  const { form, shown, leaving, naming } = dialog;
  if (naming) return pressInFieldName(state, form, naming, key);
  switch (chordOf(key)) {
    case "escape": {
      if (leaving || !isEdited(form)) return close(state);
      const warned = { ...state, dialog: { ...dialog, leaving: true as const } };
      return say(warned, "bad", "Not saved. Escape again discards it; ctrl+s saves it");
    }
    case "ctrl+r":
      return show(state, form, !shown);
    case "ctrl+g":
      return { ...show(state, form, shown), task: { kind: "generate" } };
    case "ctrl+n": {
      const naming = new LineEditor({ maxLength: MAX_NAME_LENGTH });
      return { ...state, dialog: { kind: "form", form, naming } };
    }
    case "ctrl+s":
      return save(show(state, form, shown), form);
    default:
      return pressInInput(state, form, shown ?? false, key);
  }
}

function pressInInput(state: ViewerState, form: Form, shown: boolean, key: Key): ViewerState {
  const { inputs, focus } = form;
  const input = inputs[focus];
  const chord = chordOf(key);
  const visible = shown || !input.secret;
  const step = (by: number): ViewerState =>
    show(state, { ...form, focus: (focus + by + inputs.length) % inputs.length });

  const byRow = visible && hasRows(input) &&
    pressByRow(input.line, chord, formColumns(form, state.size).value);
  if (byRow) return show(state, withLine(form, focus, byRow), shown);
  const breaksLine = chord === "alt+enter" ||
    (chord === "enter" && visible && hasRows(input) && input.line.text !== "");
  if (chord === "enter" && !breaksLine) {
    return focus === inputs.length - 1 ? save(show(state, form, shown), form) : step(1);
  }
  if (chord === "tab" || chord === "down") return step(1);
  // The Linux console sends Shift-Tab as Alt-Tab.
  if (["shift+tab", "alt+tab", "up"].includes(chord)) return step(-1);

  // Nobody can edit what they cannot see, so typing shows the notes and replaces any other secret.
  const types = key.text !== "" || chord === "backspace" || breaksLine;
  const replaces = types && !breaksLine && !shown && holdsStoredSecret(input) && !isNotes(input);
  const line = replaces ? lineOf("", input.maxLength) : input.line;
  const edited = withLine(form, focus, breaksLine ? line.insert("\n") : line.press(key));
  return show(state, edited, shown || (types && isNotes(input)));
}

function pressInFieldName(state: ViewerState, form: Form, line: LineEditor, key: Key): ViewerState {
  const chord = chordOf(key);
  if (chord === "escape") return show(state, form);
  if (chord !== "enter" && chord !== "tab") {
    return { ...state, dialog: { kind: "form", form, naming: line.press(key) } };
  }
  const label = line.text.trim();
  const next = line.overflowed
    ? new TuckError(`a field's name is longer than the limit of ${MAX_NAME_LENGTH} characters`)
    : label === ""
    ? form
    : withField(form, label);
  return next instanceof TuckError ? complain(show(state, form), next) : show(state, next);
}

function save(state: ViewerState, form: Form): ViewerState {
  const objection = objectionTo(form, state.now);
  if (objection) return complain(show(state, { ...form, focus: objection.focus }), objection.error);
  if (form.seen && !isEdited(form)) return say(close(state), "quiet", "Nothing was changed");
  return { ...state, task: { kind: "save", change: changeOf(form) } };
}

function show(state: ViewerState, form: Form, shown = false): ViewerState {
  return { ...state, dialog: { kind: "form", form, shown: shown || undefined } };
}

function close(state: ViewerState): ViewerState {
  return { ...state, dialog: undefined, done: state.settings.formOnly ? "quit" : undefined };
}
