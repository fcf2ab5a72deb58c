import { note } from "../../asking/mod.ts";
import { ClipboardCountdown, type Detach } from "./countdown.ts";

/** Options of {@linkcode copyWithCountdown}. */
export interface CopyOptions {
  /** Default `on-key`. */
  readonly detach?: Detach;
  /**
   * Stores a new secret. It runs after the copy, so that a missing clipboard changes nothing, and
   * if it fails the clipboard is cleared at once.
   */
  readonly save?: () => Promise<void>;
}

/** Copies a secret, and sees that it is cleared on time. `what` names it for the person. */
export async function copyWithCountdown(
  secret: string,
  what: string,
  { detach = "on-key", save }: CopyOptions = {},
): Promise<void> {
  await using clip = new ClipboardCountdown();
  const caveat = await clip.copy(secret);
  await save?.();
  note(`copied ${what}${caveat}; clearing in ${clip.seconds} seconds`);
  await clip.finish(detach);
}
