import type { Position, Size } from "../../terminal/device/mod.ts";
import type { LineEditor } from "../../terminal/editing/mod.ts";
import { graphemes, viewField } from "../../terminal/text/mod.ts";
import {
  type Form,
  formColumns,
  holdsStoredSecret,
  type Input,
  isMultiline,
  isNotes,
} from "../form.ts";
import { clamp, layoutOf, MASK } from "../layout.ts";
import { fit, type Line, pointer, widthOf } from "../spans.ts";
import { layOut } from "../text_area.ts";

/** Some rows, and where among them the cursor is. */
export interface Block {
  readonly lines: readonly Line[];
  readonly cursor?: Position;
}

type Text = Pick<LineEditor, "text" | "cursor">;

/** A label and a line being typed after it, on one row. */
export function renderInput(label: Line, line: Text, columns: number): Block {
  const start = widthOf(label);
  const { cells, cursor } = viewField(line, Math.max(1, columns - start));
  return {
    lines: [[...label, [cells.join("")]]],
    cursor: { row: 0, column: start + widthOf([[cells.slice(0, cursor).join("")]]) },
  };
}

/** The line with a mask in place of each character. */
export function masked({ text, cursor }: Text): Text {
  const count = (part: string) => [...graphemes(part)].length;
  return { text: MASK[0].repeat(count(text)), cursor: count(text.slice(0, cursor)) };
}

/** The body of a form. Only the input with the cursor can show its secret. */
export function renderForm(form: Form, shown: boolean, size: Size): Block {
  const { inputs, focus } = form;
  const { body } = layoutOf(size);
  const columns = formColumns(form, size);
  const labelOf = (input: Input, focused: boolean): Line => {
    const name = fit([[input.label, focused ? "selected" : undefined]], columns.label);
    return [pointer(focused), ...name, ["  "]];
  };
  const unfocusedRow = (
    input: Input,
  ): Line => [...labelOf(input, false), [textOf(input, false).text]];

  const input = inputs[focus];
  const label = labelOf(input, true);
  const active = isMultiline(input) && (shown || !input.secret)
    ? renderRows(label, input.line, columns.value, body)
    : renderInput(label, textOf(input, shown), size.columns);
  const above = inputs.slice(Math.max(0, focus - body), focus).map(unfocusedRow);
  const below = inputs.slice(focus + 1, focus + 1 + body).map(unfocusedRow);
  const lines = [...above, ...active.lines, ...below];
  const row = above.length + active.cursor!.row;
  const top = clamp(row - (body >> 1), 0, lines.length - body);
  return { lines: lines.slice(top), cursor: { row: row - top, column: active.cursor!.column } };
}

function textOf(input: Input, shown: boolean): Text {
  if (shown || !input.secret) return input.line;
  const hidesLength = holdsStoredSecret(input) || (isNotes(input) && input.line.text !== "");
  return hidesLength ? { text: MASK, cursor: MASK.length } : masked(input.line);
}

function renderRows(label: Line, line: LineEditor, width: number, height: number): Block {
  const { rows, row, column } = layOut(line, width, height);
  const indent = widthOf(label);
  return {
    lines: rows.map(({ text }, i) => i === 0 ? [...label, [text]] : [[" ".repeat(indent)], [text]]),
    cursor: { row, column: indent + column },
  };
}
