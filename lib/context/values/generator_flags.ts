import { atMostOne, type Flags, wholeNumber } from "../flags.ts";

/** A new password, as `--length`, `--words` and `--no-symbols` ask. */
export async function generateFromFlags(flags: Flags): Promise<string> {
  atMostOne(flags, "length", "words");
  atMostOne(flags, "words", "no-symbols");
  if (flags.words) {
    const { generatePassphrase, MAX_GENERATED_WORDS } = await import("../../secrets/passphrase.ts");
    return await generatePassphrase({
      words: wholeNumber(flags.words, "--words", 1, MAX_GENERATED_WORDS),
    });
  }
  const { generatePassword, MAX_GENERATED_LENGTH } = await import("../../secrets/generate.ts");
  const length = flags.length
    ? wholeNumber(flags.length, "--length", 1, MAX_GENERATED_LENGTH)
    : undefined;
  return generatePassword({ length, symbols: !flags["no-symbols"] });
}
