import { WrongKeyError } from "../base/mod.ts";

/**
 * Where a passphrase, a PIN or a decision is asked for, instead of stdin. `auto` is the controlling
 * terminal, or else the dialog.
 */
export type AskMode = "terminal" | "dialog" | "auto" | "never";

/** The end of a hint for a passphrase that cannot be asked. A command that always asks drops it. */
export const OR_UNLOCK = "; or run `tuck unlock --global` first, with --write for a change";

/** `--ask never` met a question. Its exit code is that of a wrong passphrase. */
export class AskingForbiddenError extends WrongKeyError {
  constructor() {
    super("a passphrase or a PIN is needed, and tuck was told never to ask", {
      hint: `give --passphrase-file FILE, or change --ask or TUCK_ASK${OR_UNLOCK}`,
    });
  }
}
