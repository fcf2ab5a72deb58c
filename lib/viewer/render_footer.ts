import { hasRows, holdsStoredSecret, isNotes } from "./form.ts";
import { revealHeight } from "./layout.ts";
import { type Block, masked, renderInput } from "./render_inputs.ts";
import { clip, type Line, type Span, widthOf, wrapWords } from "./spans.ts";
import { type FormDialog, takesKeys, type ViewerState } from "./state.ts";

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const SPINNER_STEP = 200;
const MAX_MESSAGE_ROWS = 3;

/** What the viewer has to say or ask just now, if anything. */
export function renderStatus(state: ViewerState): Block | undefined {
  const { size: { columns }, dialog, passphrase, task, message, revealed, clipboard, now } = state;
  const row = (...spans: Span[]): Block => ({ lines: [[[" "], ...spans]] });
  if (passphrase && takesKeys(state)) {
    const { text, tooLong } = passphrase.secret;
    const prompt = tooLong ? "Too long; ctrl+u clears: " : passphrase.prompt;
    const label = clip([[" "], [prompt, "strong"]], columns - 4);
    return renderInput(label, masked({ text, cursor: text.length }), columns);
  }
  if (task) {
    const spinner = SPINNER[Math.floor(now / SPINNER_STEP) % SPINNER.length];
    return row([spinner, "accent"], [task.kind === "save" ? " Saving…" : " Working…"]);
  }
  if (dialog?.kind === "filter") return renderInput([[" /", "selected"]], state.query, columns);
  if (dialog?.kind === "form" && dialog.naming) {
    return renderInput(clip([[" New field: ", "strong"]], columns - 4), dialog.naming, columns);
  }
  if (dialog?.kind === "remove") {
    const name = clip([[dialog.entry.name, "strong"]], columns - " Remove ? y/n".length);
    return row(["Remove ", "bad"], ...name, ["? ", "bad"], ["y/n"]);
  }
  if (message) {
    const rows = wrapWords(message.text, columns - 1).slice(0, MAX_MESSAGE_ROWS);
    return { lines: rows.map((text) => [[" "], [text, message.tone]]) };
  }
  const page = revealHeight(state.size);
  if (revealed && revealed.rows.length > page) {
    const [last, all] = [revealed.scroll + page, revealed.rows.length];
    const keys = last < all ? "space more" : "backspace back";
    return row([keys, "accent"], [` · rows ${revealed.scroll + 1}–${last} of ${all}`, "quiet"]);
  }
  const advice = dialog?.kind === "form" && adviceOn(dialog);
  if (advice) return row([advice, "quiet"]);
  if (clipboard) {
    const seconds = Math.ceil((clipboard.clearsAt - now) / 1000);
    const countdown = `${
      clipboard.unconfirmed ? ", if the terminal allows" : ""
    } · clears in ${seconds} s`;
    const what = clip([[`Copied the ${clipboard.what}`, "good"]], columns - countdown.length - 1);
    return row(...what, [countdown, "quiet"]);
  }
}

function adviceOn({ form, shown }: FormDialog): string | undefined {
  const input = form.inputs[form.focus];
  if (input.line.overflowed) return "That does not fit; erase something to go on";
  if (shown && hasRows(input) && input.line.text !== "") return "Enter starts a new line";
  if (shown || !holdsStoredSecret(input)) return undefined;
  return isNotes(input)
    ? "Typing or ctrl+r shows the notes"
    : "Typing replaces it; ctrl+r shows it for editing";
}

/** The keys that work now. A narrow window drops those in the middle, and keeps the way out. */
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
  { passphrase, dialog, details, history, revealed, listing, query }: ViewerState,
): [string[], string[]] {
  if (passphrase) return [["enter save"], ["esc cancel"]];
  switch (dialog?.kind) {
    case "filter":
      return [["enter done", "↑↓ move", "tab details"], ["esc clear"]];
    case "help":
      return [["↑↓ scroll"], ["esc back"]];
    case "remove":
      return [["y remove"], ["n keep"]];
    case "form": {
      if (dialog.naming) return [["enter add"], ["esc cancel"]];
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
