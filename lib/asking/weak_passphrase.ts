import { StrengthMeter } from "../secrets/strength.ts";

/** The warning to show if a new passphrase is easy to guess. */
export function weakPassphraseWarning(passphrase: string): string | undefined {
  if (new StrengthMeter().weakScore(passphrase) === undefined) return undefined;
  return "warning: that passphrase is weak; `tuck gen --words 7` makes a strong one";
}
