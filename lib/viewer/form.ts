import { MAX_NAME_LENGTH, TuckError } from "../base/mod.ts";
import { checkName, type Entry } from "../entries/mod.ts";
import { chordOf, type Key } from "../terminal/key.ts";
import { MAX_LENGTH } from "../terminal/limits.ts";
import { LineEditor } from "../terminal/line_editor.ts";
import type { Change } from "./changes.ts";
import { codeAt, isSecret, USUAL_FIELDS, valueOf } from "./fields.ts";

/** One line of a form. */
export interface Input {
  readonly label: string;
  readonly original: string;
  readonly line: LineEditor;
  readonly secret: boolean;
  readonly maxLength: number;
}

/** An entry being added or edited. The first input is its name, and the others are its fields. */
export interface Form {
  readonly seen?: Entry;
  readonly inputs: readonly Input[];
  readonly focus: number;
}

/** Why a form cannot be saved, and the input to blame. */
export interface Objection {
  readonly error: TuckError;
  readonly focus: number;
}

/** A form for this entry, or for a new one, with the cursor in `field` or else the name. */
export function openForm(seen?: Entry, field?: string): Form {
  const fields = seen?.fields ?? {};
  const labels = [...new Set([...USUAL_FIELDS, ...Object.keys(fields)])];
  const inputs = labels.map((label) => {
    const value = valueOf(fields, label) ?? "";
    return newInput(label, value, isSecret(label), MAX_LENGTH + value.length);
  });
  return {
    seen,
    inputs: [newInput("name", seen?.name ?? "", false, MAX_NAME_LENGTH), ...inputs],
    focus: field === undefined ? 0 : labels.indexOf(field) + 1,
  };
}

function newInput(label: string, original: string, secret: boolean, maxLength: number): Input {
  return { label, original, secret, maxLength, line: lineOf(original, maxLength) };
}

function lineOf(text: string, maxLength: number): LineEditor {
  return new LineEditor({ text, maxLength, keepLineBreaks: true });
}

/** Whether an input still holds a stored secret, whose length must not show. */
export function holdsStoredSecret(input: Input): boolean {
  return input.secret && input.original !== "" && input.line.text === input.original;
}

/** The form after a key that moves between inputs or edits one. */
export function pressInForm(form: Form, key: Key, revealed: boolean): Form {
  const { inputs, focus } = form;
  const input = inputs[focus];
  const chord = chordOf(key);
  if (["tab", "down", "enter"].includes(chord)) {
    return { ...form, focus: (focus + 1) % inputs.length };
  }
  // The Linux console sends Shift-Tab as Alt-Tab.
  if (["shift+tab", "alt+tab", "up"].includes(chord)) {
    return { ...form, focus: (focus + inputs.length - 1) % inputs.length };
  }
  // Nobody can edit what they cannot see, so typing over a masked value replaces it.
  const replaces = holdsStoredSecret(input) && !revealed && (key.text || chord === "backspace");
  const line = replaces ? lineOf("", input.maxLength) : input.line;
  return withLine(form, focus, chord === "alt+enter" ? line.insert("\n") : line.press(key));
}

/** The form with this password, and the cursor on it. */
export function withPassword(form: Form, password: string): Form {
  const focus = USUAL_FIELDS.indexOf("password") + 1;
  return withLine(form, focus, lineOf(password, form.inputs[focus].maxLength));
}

function withLine(form: Form, focus: number, line: LineEditor): Form {
  return { ...form, focus, inputs: form.inputs.with(focus, { ...form.inputs[focus], line }) };
}

/** Whether anything in the form differs from what it started with. */
export function isEdited(form: Form): boolean {
  return form.inputs.some(({ line, original }) => line.text !== original);
}

/** The first thing wrong with what was typed. */
export function objectionTo(form: Form, now: number): Objection | undefined {
  for (const [focus, { label, line, original, maxLength }] of form.inputs.entries()) {
    try {
      if (line.overflowed) {
        throw new TuckError(`the ${label} is longer than the limit of ${maxLength} characters`);
      }
      if (focus === 0) checkName(line.text);
      if (label === "otp" && line.text !== "" && line.text !== original) {
        const code = codeAt(line.text, now);
        if (code instanceof TuckError) throw code;
      }
    } catch (error) {
      if (error instanceof TuckError) return { error, focus };
      throw error;
    }
  }
}

/** What saving does. Only edited fields are set, so another process's edits to the rest stay. */
export function changeOf({ seen, inputs: [nameInput, ...inputs] }: Form): Change {
  const name = nameInput.line.text.normalize("NFC");
  if (!seen) {
    const filled = inputs.filter(({ line }) => line.text !== "");
    const fields = Object.fromEntries(filled.map(({ label, line }) => [label, line.text]));
    return { kind: "add", name, fields };
  }
  const edited = inputs.filter(({ line, original }) => line.text !== original);
  const fields = Object.fromEntries(edited.map(({ label, line }) => [label, line.text || null]));
  return { kind: "edit", seen, name, fields };
}
