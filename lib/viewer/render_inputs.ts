import { viewField } from "../terminal/field_view.ts";
import { graphemes } from "../terminal/graphemes.ts";
import type { LineEditor } from "../terminal/line_editor.ts";
import type { Position } from "../terminal/screen.ts";
import { type Form, holdsStoredSecret } from "./form.ts";
import { clamp, labelColumn, layoutOf, MASK } from "./layout.ts";
import { pointer } from "./render_table.ts";
import { fit, type Line, widthOf } from "./spans.ts";
import type { ViewerState } from "./state.ts";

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
export function renderForm({ size }: ViewerState, { inputs, focus }: Form, shown: boolean): Block {
  const { body } = layoutOf(size);
  const widest = inputs.reduce((most, { label }) => Math.max(most, widthOf([[label]])), 0);
  const labelWidth = labelColumn(widest, size, size.columns >> 1);
  const top = clamp(focus - body + 1, 0, inputs.length);
  let cursor: Position | undefined;
  const lines = inputs.slice(top, top + body).map((input, row): Line => {
    const focused = top + row === focus;
    const name = fit([[input.label, focused ? "selected" : undefined]], labelWidth);
    const label: Line = [pointer(focused), ...name, ["  "]];
    let text: Text = input.line;
    if (input.secret && !(focused && shown)) {
      text = holdsStoredSecret(input) ? { text: MASK, cursor: MASK.length } : masked(text);
    }
    if (!focused) return [...label, [text.text]];
    const block = renderInput(label, text, size.columns);
    cursor = { row, column: block.cursor!.column };
    return block.lines[0];
  });
  return { lines, cursor };
}
