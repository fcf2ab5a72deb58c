// What a line editor remembers, and each edit as a function from one state to the next.
// The terms are GNU readline's: to kill is to cut, to yank is to paste, and the kill ring holds
// what has been cut.

import { longerThan } from "../limits.ts";
import { graphemes, nextBoundary, previousBoundary } from "../text/mod.ts";
import { wordEnd, wordStart } from "./words.ts";

/** One entry of the undo stack: the line as it was before an edit. */
interface Undo {
  readonly text: string;
  readonly cursor: number;
  /** Where the typed text ends. More typing at this index joins the same undo step. */
  readonly typedTo?: number;
  readonly earlier?: Undo;
}

export interface LineState {
  readonly maxLength: number;
  readonly stopAtMaxLength: boolean;
  readonly text: string;
  readonly cursor: number;
  readonly scroll: number;
  readonly overflowed: boolean;
  readonly undo?: Undo;
  /** What has been cut, latest first. */
  readonly killRing: readonly string[];
  /** The last edit and where its text starts, if the next edit can extend or replace it. */
  readonly last?: { kind: "kill" | "yank" | "word"; start: number; lineIndex?: number };
  readonly history: readonly string[];
  /** The index in `history` of the line being edited. `history.length` is the new line. */
  readonly lineIndex: number;
  /** Changes made to other lines of the history, by their index. */
  readonly drafts: ReadonlyMap<number, Pick<LineState, "text" | "undo">>;
}

// Both as in GNU readline.
const KILL_RING_SIZE = 10;
const MAX_TYPING_PER_UNDO = 20;

export function moveTo(line: LineState, cursor: number): LineState {
  return { ...line, cursor, last: undefined };
}

/** Puts `middle` in place of a part of the text, unless that would make the line too long. */
export function replace(line: LineState, start: number, end: number, middle: string): LineState {
  const [before, after] = [line.text.slice(0, start), line.text.slice(end)];
  if (middle !== "" && longerThan(before + middle + after, line.maxLength)) {
    if (!line.stopAtMaxLength) return { ...line, overflowed: true, last: undefined };
    middle = fitting(middle, line.maxLength - [...before + after].length);
  }
  const text = before + middle + after;
  const isEdit = start < end || middle !== "";
  const undo = isEdit ? { text: line.text, cursor: end, earlier: line.undo } : line.undo;
  return { ...moveTo(line, start + middle.length), text, undo, overflowed: false };
}

/** The longest run of whole graphemes, from the start, that has at most `room` code points. */
function fitting(text: string, room: number): string {
  let kept = "";
  for (const grapheme of graphemes(text)) {
    if ((room -= [...grapheme].length) < 0) break;
    kept += grapheme;
  }
  return kept;
}

export function insert(line: LineState, text: string): LineState {
  // After an overflow all further text is refused too, or the line would lack a piece in its
  // middle.
  if (line.overflowed) return moveTo(line, line.cursor);
  const next = replace(line, line.cursor, line.cursor, text);
  const { undo, cursor } = line;
  if (next.undo === undo) return next;
  const joins = [...text].length === 1 && undo?.typedTo === cursor &&
    cursor - undo.cursor < MAX_TYPING_PER_UNDO;
  return { ...next, undo: { ...joins ? undo : next.undo!, typedTo: next.cursor } };
}

export function undo(line: LineState): LineState {
  if (!line.undo) return moveTo(line, line.cursor);
  const { text, cursor, earlier } = line.undo;
  return { ...moveTo(line, cursor), text, undo: earlier, overflowed: false };
}

/** Cuts between the cursor and `to`. Consecutive cuts make one entry in the kill ring. */
export function kill(line: LineState, to: number): LineState {
  const [start, end] = [Math.min(line.cursor, to), Math.max(line.cursor, to)];
  const cut = line.text.slice(start, end);
  const joins = line.last?.kind === "kill";
  const next = replace(line, start, end, "");
  if (cut === "" && !joins) return next;
  const [earlier, ...older] = joins ? line.killRing : ["", ...line.killRing];
  const killRing = [to < line.cursor ? cut + earlier : earlier + cut, ...older].slice(
    0,
    KILL_RING_SIZE,
  );
  return { ...next, killRing, last: { kind: "kill", start } };
}

export function yank(line: LineState): LineState {
  return { ...insert(line, line.killRing[0] ?? ""), last: { kind: "yank", start: line.cursor } };
}

/** Straight after a yank, puts the cut before that one in its place. */
export function yankOlder(line: LineState): LineState {
  const { last, killRing: [first, ...rest] } = line;
  if (last?.kind !== "yank" || first === undefined) return moveTo(line, line.cursor);
  const killRing = [...rest, first];
  return { ...replace(line, last.start, line.cursor, killRing[0]), killRing, last };
}

/** Inserts the last word of the line before. Repeated, it takes that of the line before that. */
export function yankLastWord(line: LineState): LineState {
  const { start = line.cursor, lineIndex = line.lineIndex } = line.last?.kind === "word"
    ? line.last
    : {};
  if (line.overflowed) return line;
  const word = line.history[lineIndex - 1]?.trim().split(/\s+/).at(-1) ?? "";
  const last = { kind: "word", start, lineIndex: lineIndex - 1 } as const;
  const before = start === line.cursor ? line : undo(line);
  return { ...replace(before, start, start, word), last };
}

export function swapCharacters(line: LineState): LineState {
  const end = nextBoundary(line.text, line.cursor);
  const middle = previousBoundary(line.text, end);
  if (middle === 0) return moveTo(line, line.cursor);
  const start = previousBoundary(line.text, middle);
  const swapped = line.text.slice(middle, end) + line.text.slice(start, middle);
  const undo = { text: line.text, cursor: middle, earlier: line.undo };
  return { ...replace(line, start, end, swapped), undo };
}

export function swapWords(line: LineState): LineState {
  const { text } = line;
  const end = wordEnd(text, line.cursor);
  const second = wordStart(text, end);
  const start = wordStart(text, second);
  const gap = wordEnd(text, start);
  if (start === second || second < gap) return moveTo(line, line.cursor);
  const swapped = text.slice(second, end) + text.slice(gap, second) + text.slice(start, gap);
  return replace(line, start, end, swapped);
}

/** Rewrites the text from the cursor to the end of the word. */
export function changeWord(line: LineState, change: (word: string) => string): LineState {
  const end = wordEnd(line.text, line.cursor);
  return replace(line, line.cursor, end, change(line.text.slice(line.cursor, end)));
}

/** Shows another line of the history, as it was left. */
export function recall(line: LineState, lineIndex: number): LineState {
  if (lineIndex < 0 || lineIndex > line.history.length) return line;
  const drafts = new Map(line.drafts);
  if (line.text === line.history[line.lineIndex]) drafts.delete(line.lineIndex);
  else drafts.set(line.lineIndex, { text: line.text, undo: line.undo });
  const { text, undo } = drafts.get(lineIndex) ?? { text: line.history[lineIndex] };
  return { ...moveTo(line, text.length), text, undo, lineIndex, drafts, overflowed: false };
}
