import { WrongKeyError } from "../base/mod.ts";

/** The values of `--ask`. `auto` is the controlling terminal, or else the dialog. */
export const ASK_MODES = ["terminal", "dialog", "auto", "never"] as const;

/** Where a passphrase, a PIN or a decision is asked for, instead of stdin. */
export type AskMode = typeof ASK_MODES[number];

/** `--ask never` met a question. Its exit code is that of a wrong passphrase. */
export class AskingForbiddenError extends WrongKeyError {
  constructor() {
    super("a passphrase or a PIN is needed, and tuck was told never to ask", {
      hint: "run `tuck unlock` first, give --passphrase-file FILE, or change --ask or TUCK_ASK",
    });
  }
}
