// The value that `add` and `set` store.

import { note } from "../../asking/mod.ts";
import {
  checkFieldSize,
  MAX_FIELD_BYTES,
  readStream,
  TuckError,
  utf8Text,
} from "../../base/mod.ts";
import type { Context } from "../context.ts";
import { atMostOne, UsageError, whenToDetach } from "../flags.ts";
import { generateFromFlags } from "./generator_flags.ts";

/** These fields are not secret, so they are asked for once and without a mask. */
const UNMASKED_PROMPTS = new Map([["username", "Username: "], ["url", "URL: "], [
  "title",
  "Title: ",
]]);

/** An answer is one line, so this is all that `tuck set NAME < KEY_FILE` would store. */
const PEM_FIRST_LINE = /^-----BEGIN [A-Z\d ]+-----$/;

/**
 * Does all that can be done before the vault is opened: checks the flags, and generates the value
 * or reads it from stdin. A mistake is then reported before the passphrase is asked for, and a
 * program earlier in the pipeline has finished with the terminal by then.
 *
 * @returns a function to call once the vault is open. It returns the value, asking for it if need
 * be.
 */
export async function prepareValue(
  context: Context,
  field: string,
): Promise<() => Promise<string>> {
  const { flags, person } = context;
  atMostOne(flags, "generate", "stdin", "unset");
  if ((flags.clip || flags.detach) && !(flags.clip && flags.generate)) {
    throw new UsageError("--clip goes with --generate, and --detach with both");
  }
  if (flags.generate) {
    const value = await generateFromFlags(flags);
    return () => Promise.resolve(value);
  }
  if (flags.length || flags.words || flags["no-symbols"]) {
    throw new UsageError("--length, --words and --no-symbols go with --generate");
  }
  const piped = flags.stdin ? await readStdin() : undefined;
  const prompt = UNMASKED_PROMPTS.get(field);
  return async () => {
    const value = piped ??
      await (prompt ? person.visibleValue(prompt) : person.newSecret("Secret: "));
    if (piped === undefined && PEM_FIRST_LINE.test(value)) {
      throw new TuckError(
        "that is only the first line of a key or a certificate; nothing was saved",
        { hint: "with --stdin, all of stdin is the value" },
      );
    }
    if (value === "") note(`warning: the ${field} is empty`);
    return value;
  };
}

/** Calls `save`, and with `--clip` also copies the new value. `what` names it for the person. */
export async function saveAndCopy(
  { flags, person }: Context,
  value: string,
  what: string,
  save: () => Promise<void>,
): Promise<void> {
  if (!flags.clip) return await save();
  const { copyWithCountdown } = await import("../clipboard/mod.ts");
  await copyWithCountdown(value, what, {
    detach: whenToDetach(flags),
    async save() {
      await save();
      person.releaseTerminal();
    },
  });
}

async function readStdin(): Promise<string> {
  if (Deno.stdin.isTerminal()) {
    throw new UsageError("--stdin reads a pipe or a file; typed here, the secret would show", {
      hint: "leave out --stdin to be asked with a mask",
    });
  }
  const bytes = await readStream(Deno.stdin.readable, MAX_FIELD_BYTES + "\r\n".length, "the value");
  // Most likely the program before tuck in the pipeline failed.
  if (bytes.length === 0) throw new TuckError("stdin is empty", { hint: "nothing was saved" });
  const text = utf8Text(bytes);
  if (text === undefined) {
    throw new TuckError("stdin is not UTF-8 text", {
      hint: "`iconv -f latin1 -t UTF-8` converts Latin-1; pipe binary data through base64",
    });
  }
  const value = text.replace(/\r?\n$/, "");
  checkFieldSize(value, "the value");
  return value;
}
