import { MAX_NAME_LENGTH, TuckError } from "../base/mod.ts";
import { checkName, type Entry, type Fields, FILE_PREFIX } from "../entries/mod.ts";
import { isSecret } from "../entries/search.ts";
import { checkNewOtp } from "../secrets/otp.ts";
import type { Size } from "../terminal/device/mod.ts";
import { LineEditor, MAX_LENGTH } from "../terminal/editing/mod.ts";
import type { Change } from "./changes.ts";
import { sizeOfFile, STANDARD_FIELDS, valueOf } from "./fields.ts";
import { labelColumn, MARGIN } from "./layout.ts";
import { widthOf } from "./spans.ts";

/** One value in a form. */
export interface Input {
  readonly label: string;
  readonly original: string;
  readonly line: LineEditor;
  readonly secret: boolean;
  readonly maxLength: number;
  /** Whether bytes that are not UTF-8 were typed into it, which `line` lacks. */
  readonly lostBytes?: boolean;
}

/** An entry being added or edited. The first input is its name, and the others are its fields. */
export interface Form {
  /** The entry as it was when the form opened. Undefined for a new entry. */
  readonly seen?: Entry;
  readonly inputs: readonly Input[];
  /** The entry's files, which a form cannot edit. */
  readonly files: Fields;
  readonly focus: number;
}

/** Why a form cannot be saved, and the input to blame. */
export interface FormError {
  readonly error: TuckError;
  readonly focus: number;
}

const MAX_NOTES_LENGTH = 65_536;

/** A form for this entry, or for a new one, with the cursor in `field` or else the name. */
export function openForm(seen?: Entry, field?: string): Form {
  const fields = seen?.fields ?? {};
  const isFile = (label: string): boolean => sizeOfFile(fields, label) !== undefined;
  const labels = [...new Set([...STANDARD_FIELDS, ...Object.keys(fields)])]
    .filter((label) => !isFile(label));
  const inputs = labels.map((label) => fieldInput(label, valueOf(fields, label)));
  return {
    seen,
    inputs: [newInput("name", seen?.name ?? "", false, MAX_NAME_LENGTH), ...inputs],
    files: Object.fromEntries(Object.entries(fields).filter(([label]) => isFile(label))),
    focus: field === undefined ? 0 : labels.indexOf(field) + 1,
  };
}

/** The form with the cursor in the field of this name, which is added if it is new. */
export function withField(form: Form, label: string): Form | TuckError {
  const focus = form.inputs.findLastIndex((input) => input.label === label);
  if (focus > 0) return { ...form, focus };
  if (label.startsWith(FILE_PREFIX)) {
    return new TuckError("that is the name of a file", { hint: "`tuck attach` stores one" });
  }
  return { ...form, inputs: [...form.inputs, fieldInput(label)], focus: form.inputs.length };
}

function fieldInput(label: string, value = ""): Input {
  const room = label === "notes" ? MAX_NOTES_LENGTH : MAX_LENGTH;
  return newInput(label, value, isSecret(label), room + value.length);
}

function newInput(label: string, original: string, secret: boolean, maxLength: number): Input {
  return { label, original, secret, maxLength, line: lineOf(original, maxLength) };
}

/** An editor for an input, holding this text. */
export function lineOf(text: string, maxLength: number): LineEditor {
  return new LineEditor({ text, maxLength, keepLineBreaks: true });
}

/** Whether an input still holds a stored secret, whose length must not show. */
export function holdsStoredSecret(input: Input): boolean {
  return input.secret && input.original !== "" && input.line.text === input.original;
}

/** Whether an input is the notes. Typing edits them, where it would replace any other secret. */
export function isNotes(input: Input): boolean {
  return input.label === "notes";
}

/** Whether an input takes several rows while its text shows. */
export function isMultiline(input: Input): boolean {
  return isNotes(input) || input.line.text.includes("\n");
}

/** The form with this password, and the cursor on it. */
export function withPassword(form: Form, password: string): Form {
  const focus = STANDARD_FIELDS.indexOf("password") + 1;
  return withLine(form, focus, lineOf(password, form.inputs[focus].maxLength), false);
}

/** The form with this text in an input, and the cursor on it. */
export function withLine(
  form: Form,
  focus: number,
  line: LineEditor,
  lostBytes = form.inputs[focus].lostBytes,
): Form {
  const input = { ...form.inputs[focus], line, lostBytes };
  return { ...form, focus, inputs: form.inputs.with(focus, input) };
}

/** The error for text that was typed on a terminal with another encoding. */
export function notUtf8(what: string): TuckError {
  return new TuckError(`the ${what} is not UTF-8 text`, {
    hint: "erase it, and set the terminal's encoding to UTF-8",
  });
}

/** Whether anything in the form differs from what it started with. */
export function isEdited(form: Form): boolean {
  return form.inputs.some(({ line, original }) => line.text !== original);
}

/** The first thing wrong with what was typed. */
export function validateForm(form: Form): FormError | undefined {
  for (const [focus, { label, line, original, maxLength, lostBytes }] of form.inputs.entries()) {
    try {
      if (lostBytes) throw notUtf8(label);
      if (line.overflowed) {
        throw new TuckError(`the ${label} is longer than the limit of ${maxLength} characters`);
      }
      if (focus === 0) checkName(line.text);
      if (label === "otp" && line.text !== "" && line.text !== original) checkNewOtp(line.text);
    } catch (error) {
      if (error instanceof TuckError) return { error, focus };
      throw error;
    }
  }
}

/** What saving does. Only edited fields are set, so another process's edits to the rest stay. */
export function changeOf({ seen, files, inputs: [nameInput, ...inputs] }: Form): Change {
  const name = nameInput.line.text.normalize("NFC");
  if (!seen) {
    const filled = inputs.filter(({ line }) => line.text !== "");
    const fields = Object.fromEntries(filled.map(({ label, line }) => [label, line.text]));
    return { kind: "add", name, fields: { ...fields, ...files } };
  }
  const edited = inputs.filter(({ line, original }) => line.text !== original);
  const fields = Object.fromEntries(edited.map(({ label, line }) => [label, line.text || null]));
  return { kind: "edit", seen, name, fields };
}

/** The widths of a form's labels and of its values. */
export function formColumns({ inputs }: Form, size: Size): { label: number; value: number } {
  const widest = inputs.reduce((most, { label }) => Math.max(most, widthOf([[label]])), 0);
  const label = labelColumn(widest, size, size.columns >> 1);
  return { label, value: size.columns - label - 2 * MARGIN };
}
