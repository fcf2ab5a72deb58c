import { GOOD_SCORE, StrengthMeter } from "../secrets/strength.ts";

/** The warning to show if a new passphrase is easy to guess. */
export function weakPassphraseWarning(passphrase: string): string | undefined {
  if (new StrengthMeter().score(passphrase) >= GOOD_SCORE) return undefined;
  return "warning: that passphrase is weak; `tuck gen --words 7` makes a strong one";
}
