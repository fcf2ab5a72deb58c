import {
  EndOfInputError,
  type InputError,
  InvalidAnswerError,
  MismatchError,
  NoTerminalError,
} from "../terminal/errors.ts";
import { OR_UNLOCK } from "./ask_mode.ts";

/** What the person can do about a question that got no answer. */
export function inputHint(error: InputError): string | undefined {
  if (error instanceof MismatchError) return "nothing was saved; try again";
  if (error instanceof NoTerminalError) {
    return `give a vault's passphrase with --passphrase-file FILE${OR_UNLOCK}`;
  }
  if (error instanceof InvalidAnswerError && error.message.includes("UTF-8")) {
    return "`iconv -f latin1 -t UTF-8` converts Latin-1";
  }
  const isBadLine = error instanceof EndOfInputError || error instanceof InvalidAnswerError;
  if (isBadLine && !Deno.stdin.isTerminal()) {
    return "stdin is not a terminal, so each answer is one line of it, the passphrase first; " +
      "with --ask auto you type the passphrase instead";
  }
}
