import { holdsStoredSecret, isMultiline, isNotes } from "../form.ts";
import { revealHeight } from "../layout.ts";
import { clip, type Line, type Span, widthOf, wrapWords } from "../spans.ts";
import {
  acceptsKeys,
  type Dialog,
  type FormDialog,
  type Message,
  type ViewerState,
} from "../state.ts";
import { type Block, masked, renderInput } from "./inputs.ts";

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const SPINNER_STEP_MS = 200;
const MAX_MESSAGE_ROWS = 3;

/** The status area: a question, or else the most important thing that the viewer has to say. */
export function renderStatus(state: ViewerState): Block | undefined {
  const { size: { columns }, dialog, passphrase, task, message, clipboard, now } = state;
  if (passphrase && acceptsKeys(state)) {
    const { text, tooLong, lostBytes } = passphrase.secret;
    const problem = tooLong ? "Too long" : lostBytes ? "Not UTF-8" : undefined;
    const prompt = problem ? `${problem}; ctrl+u clears: ` : passphrase.prompt;
    const label = clip([[" "], [prompt, "strong"]], columns - 4);
    return renderInput(label, masked({ text, cursor: text.length }), columns);
  }
  if (task) {
    const spinner = SPINNER[Math.floor(now / SPINNER_STEP_MS) % SPINNER.length];
    return statusRow([spinner, "accent"], [task.kind === "save" ? " Saving…" : " Working…"]);
  }
  if (message && dialog?.kind === "filter") return renderMessage(message, columns);
  return renderDialogQuestion(state) ??
    (message && renderMessage(message, columns)) ??
    renderPageNumber(state) ??
    renderAdvice(dialog) ??
    (clipboard && renderCountdown(clipboard, now, columns));
}

function statusRow(...spans: Span[]): Block {
  return { lines: [[[" "], ...spans]] };
}

function renderDialogQuestion(
  { dialog, query, size: { columns } }: ViewerState,
): Block | undefined {
  if (dialog?.kind === "filter") return renderInput([[" /", "selected"]], query, columns);
  if (dialog?.kind === "form" && dialog.newFieldName) {
    const label = clip([[" New field: ", "strong"]], columns - 4);
    return renderInput(label, dialog.newFieldName, columns);
  }
  if (dialog?.kind === "remove") return question("Remove ", dialog.entry.name, columns);
  if (dialog?.kind === "undo") {
    const { undo } = dialog;
    const verb = {
      added: "Undo adding ",
      edited: "Undo the change to ",
      removed: "Undo removing ",
    };
    return question(
      verb[undo.kind],
      (undo.kind === "removed" ? undo.before : undo.after).name,
      columns,
    );
  }
}

function question(verb: string, entry: string, columns: number): Block {
  const name = clip([[entry, "strong"]], columns - ` ${verb}? y/n`.length);
  return statusRow([verb, "bad"], ...name, ["? ", "bad"], ["y/n"]);
}

function renderMessage({ text, tone }: Message, columns: number): Block {
  const rows = wrapWords(text, columns - 1).slice(0, MAX_MESSAGE_ROWS);
  return { lines: rows.map((row) => [[" "], [row, tone]]) };
}

/** Which rows of a revealed value are showing, if they do not all fit. */
function renderPageNumber({ revealed, size }: ViewerState): Block | undefined {
  const page = revealHeight(size);
  if (!revealed || revealed.rows.length <= page) return undefined;
  const [last, all] = [revealed.scroll + page, revealed.rows.length];
  const keys = last < all ? "space more" : "backspace back";
  return statusRow([keys, "accent"], [` · rows ${revealed.scroll + 1}–${last} of ${all}`, "quiet"]);
}

function renderCountdown(
  clipboard: NonNullable<ViewerState["clipboard"]>,
  now: number,
  columns: number,
): Block {
  const seconds = Math.ceil((clipboard.clearsAt - now) / 1000);
  const caveat = clipboard.unconfirmed ? ", if the terminal allows" : "";
  const countdown = `${caveat} · clears in ${seconds} s`;
  const what = clip([[`Copied the ${clipboard.what}`, "good"]], columns - countdown.length - 1);
  return statusRow(...what, [countdown, "quiet"]);
}

function renderAdvice(dialog: Dialog | undefined): Block | undefined {
  const advice = dialog?.kind === "form" ? formAdvice(dialog) : undefined;
  return advice ? statusRow([advice, "quiet"]) : undefined;
}

function formAdvice({ form, shown }: FormDialog): string | undefined {
  const input = form.inputs[form.focus];
  if (input.lostBytes) return "That is not UTF-8 text; ctrl+u erases it";
  if (input.line.overflowed) return "That does not fit; erase something to go on";
  if (shown && isMultiline(input) && input.line.text !== "") return "Enter starts a new line";
  if (shown || !holdsStoredSecret(input)) return undefined;
  return isNotes(input)
    ? "Typing or ctrl+r shows the notes"
    : "Typing replaces it; ctrl+r shows it for editing";
}

/** The keys that work now. A narrow window drops optional hints from the end. */
export function renderKeys(state: ViewerState): Line {
  const [hints, kept] = hintsFor(state);
  const line = (): Line =>
    [...hints, ...kept].flatMap((hint, index): Span[] => {
      const [key, meaning] = hint.split(" ");
      return [[index === 0 ? " " : "  "], [key, "accent"], [` ${meaning}`, "quiet"]];
    });
  while (hints.length > 0 && widthOf(line()) > state.size.columns) hints.pop();
  return line();
}

function hintsFor(
  { passphrase, task, dialog, details, history, revealed, listing, query }: ViewerState,
): [optional: string[], kept: string[]] {
  if (passphrase) return [[task?.kind === "save" ? "enter save" : "enter open"], ["esc cancel"]];
  switch (dialog?.kind) {
    case "filter":
      return [["enter done", "↑↓ move", "tab details"], ["esc clear"]];
    case "help":
      return [["↑↓ scroll"], ["esc back"]];
    case "remove":
      return [["y remove"], ["n keep"]];
    case "undo":
      return [["y undo"], ["n keep"]];
    case "form": {
      if (dialog.newFieldName) return [["enter add"], ["esc cancel"]];
      const show = dialog.shown ? "ctrl+r hide" : "ctrl+r show";
      return [["ctrl+s save", "tab next", "ctrl+g generate", show, "ctrl+n field"], ["esc cancel"]];
    }
  }
  const always = ["? help", "q quit"];
  const enter = revealed ? "enter hide" : "enter reveal";
  const clear = query.text === "" ? [] : ["esc clear"];
  if (history) return [[enter, "c copy", "r restore", "esc back"], always];
  if (details) return [[enter, "c copy", "esc back", "e edit", "H history", "o code"], always];
  if (listing.rows.length === 0) return [[...clear, "a add"], always];
  return [
    [
      enter,
      "/ filter",
      ...clear,
      "c copy",
      "tab details",
      "a add",
      "e edit",
      "d remove",
      "H history",
    ],
    always,
  ];
}
