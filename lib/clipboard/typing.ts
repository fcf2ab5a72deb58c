// Typing a secret into the window that has the focus, for a form that takes no paste.

import { TuckError, variable } from "../base/mod.ts";
import { type Argv, feed, isAllowedToRun, isInstalled } from "./program.ts";

/** In order of preference. Under Wayland, xdotool would reach only the windows of X programs. */
const TYPING_TOOLS: readonly { display: string; argv: Argv }[] = [
  { display: "WAYLAND_DISPLAY", argv: ["wtype", "-"] },
  // The keys of the binding that started tuck may still be down.
  { display: "DISPLAY", argv: ["xdotool", "type", "--clearmodifiers", "--file", "-"] },
];

/** How long a program may take for each character. xdotool pauses for 12 ms. */
const MS_A_CHARACTER = 50;

/** Types text. Its program gets the text on stdin. */
export type TypeText = (text: string) => Promise<void>;

/** The way to type on this display, or an error that says what is missing. */
export function findTypingTool(): TypeText {
  const argv = TYPING_TOOLS.find(({ display }) => variable(display))?.argv;
  if (argv === undefined) {
    throw new TuckError("there is no display to type on", { hint: "--type needs X or Wayland" });
  }
  const [program] = argv;
  if (!isInstalled(program)) {
    throw new TuckError(`typing needs ${program}, which is not installed`, {
      hint: "install it, or leave out --type to copy instead",
    });
  }
  if (!isAllowedToRun(program)) {
    throw new TuckError(`typing needs Deno's permission to run ${program}`, {
      hint: `run tuck with --allow-run=${program}`,
    });
  }
  return (text) =>
    feed(argv, new TextEncoder().encode(text), {
      extraMs: text.length * MS_A_CHARACTER,
      // Both programs decode their input by the locale, and a key binding may have none.
      env: { LC_ALL: "C.UTF-8" },
    });
}
