import { StrengthMeter } from "../secrets/strength.ts";

/** What to tell a person who chose this passphrase for a vault or an export, if it is easy to guess. */
export function weaknessOf(passphrase: string): string | undefined {
  if (new StrengthMeter().weakScore(passphrase) === undefined) return undefined;
  return "warning: that passphrase is weak; `tuck gen --words 7` makes a strong one";
}
