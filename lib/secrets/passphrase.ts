import { checkCount, pick } from "./random.ts";

/** The most words in a generated passphrase. */
export const MAX_GENERATED_WORDS = 256;

/** Options of {@linkcode generatePassphrase}. */
export interface GeneratePassphraseOptions {
  /** How many words, from 1 to 256. Each is worth 11 bits. The default is 8. */
  words?: number;
  /** What stands between them. The default is `-`. */
  separator?: string;
}

/** Makes a passphrase of words from the English BIP 39 list, which it loads on first use. */
export async function generatePassphrase(options: GeneratePassphraseOptions = {}): Promise<string> {
  const { words = 8, separator = "-" } = options;
  checkCount(words, MAX_GENERATED_WORDS, "the number of words");
  const { wordlist } = await import("npm:@scure/bip39@2.4.0/wordlists/english.js");
  return pick(wordlist, words).join(separator);
}
