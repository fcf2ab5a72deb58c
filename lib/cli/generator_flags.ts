import { generatePassword, MAX_GENERATED_LENGTH } from "../secrets/generate.ts";
import { generatePassphrase, MAX_GENERATED_WORDS } from "../secrets/passphrase.ts";
import { atMostOne, wholeNumber } from "./arguments.ts";
import type { Flags } from "./table.ts";

/** A new password, as `--length`, `--words` and `--no-symbols` ask. */
export async function generateFromFlags(flags: Flags): Promise<string> {
  atMostOne(flags, "length", "words");
  atMostOne(flags, "words", "no-symbols");
  if (flags.words) {
    return await generatePassphrase({
      words: wholeNumber(flags.words, "--words", 1, MAX_GENERATED_WORDS),
    });
  }
  const length = flags.length
    ? wholeNumber(flags.length, "--length", 1, MAX_GENERATED_LENGTH)
    : undefined;
  return generatePassword({ length, symbols: !flags["no-symbols"] });
}
