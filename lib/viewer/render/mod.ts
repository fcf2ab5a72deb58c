// Turns the viewer's state into a frame of text. It does no I/O.

import { localTime } from "../../base/mod.ts";
import type { Position } from "../../terminal/device/mod.ts";
import { helpLines } from "../help.ts";
import { clamp, layoutOf } from "../layout.ts";
import { clip, fit, type Line, paint, widthOf } from "../spans.ts";
import { selectedEntry, type ViewerState } from "../state.ts";
import { renderKeys, renderStatus } from "./footer.ts";
import { type Block, renderForm } from "./inputs.ts";
import { renderDetails, renderHistory, renderList } from "./table.ts";

/** What the window shows: one string for each row, and the cursor if something is being typed. */
export interface Frame {
  readonly rows: readonly string[];
  readonly cursor?: Position;
}

/** The frame for a state. */
export function render(state: ViewerState): Frame {
  const { size, settings } = state;
  const { header, body: height, footer } = layoutOf(size);
  const body = renderBody(state);
  const rule: Line = [["─".repeat(size.columns), "quiet"]];
  const lines: Line[] = [
    ...[renderTitle(state), rule].slice(0, header),
    ...Array.from({ length: height }, (_, row) => body.lines[row] ?? []),
    ...[[], renderKeys(state)].slice(2 - footer),
  ];
  let cursor = body.cursor && !state.task
    ? { ...body.cursor, row: body.cursor.row + header }
    : undefined;

  // The status grows upwards, over the keys or the body where it has no row of its own. In a window
  // of one row it gives way to a revealed value.
  const status = footer === 0 && state.revealed ? undefined : renderStatus(state);
  if (status) {
    const end = size.rows - (footer === 2 ? 1 : 0);
    const shown = status.lines.slice(0, end);
    lines.splice(end - shown.length, shown.length, ...shown);
    if (status.cursor) cursor = { ...status.cursor, row: end - 1 };
  }
  return {
    rows: lines.map((line) => paint(line, size.columns, settings.color)),
    cursor: cursor && { ...cursor, column: clamp(cursor.column, 0, size.columns - 1) },
  };
}

function renderBody(state: ViewerState): Block {
  const { dialog, details, history } = state;
  if (dialog?.kind === "help") return { lines: helpLines().slice(dialog.top) };
  if (dialog?.kind === "form") return renderForm(dialog.form, dialog.shown ?? false, state.size);
  if (history) return { lines: renderHistory(state, history.values, history.place) };
  const entry = details && selectedEntry(state);
  return { lines: entry ? renderDetails(state, entry, details) : renderList(state) };
}

function renderTitle(state: ViewerState): Line {
  const [subject, note] = subjectOf(state);
  const right: Line = note ? [[` ${note} `, "quiet"]] : [];
  const room = Math.max(0, state.size.columns - widthOf(right));
  const after: Line = subject ? [[" › ", "quiet"], [subject, "strong"]] : [];
  // The title may be a long path, and matters less than what is showing.
  const title = clip(
    [[` ${state.settings.title}`, "selected"]],
    Math.max(6, room - widthOf(after)),
  );
  return [...fit([...title, ...after], room), ...right];
}

/** What is showing, and a note for the right-hand corner. */
function subjectOf(state: ViewerState): [subject: string, note?: string] {
  const { dialog, details, history, listing: { rows, total }, list, query } = state;
  if (dialog?.kind === "help") return ["keys"];
  if (dialog?.kind === "form") {
    return [dialog.form.seen ? `edit ${dialog.form.seen.name}` : "new entry"];
  }
  const entry = (details || history) && selectedEntry(state);
  if (entry && history) {
    return [`history of ${entry.name}`, `${history.place.cursor + 1}/${history.values.length}`];
  }
  if (entry) {
    const dated = entry.updated && state.size.columns >= 60;
    return [entry.name, dated ? `changed ${localTime(entry.updated).slice(0, 10)}` : undefined];
  }
  const position = `${Math.min(list.cursor + 1, rows.length)}/${rows.length}`;
  const subject = query.text === "" || dialog?.kind === "filter" ? "" : `/${query.text}`;
  return [subject, total > rows.length ? `${position} best of ${total}` : position];
}
