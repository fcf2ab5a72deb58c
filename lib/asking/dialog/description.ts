// The text of a dialog: who is asking, and what.

import { printable } from "../../terminal/text/printable.ts";
import { commandLine, MAX_LINE_BYTES } from "./assuan.ts";

/** Who is asking. A window comes out of nowhere, so it has to say. */
export interface Asker {
  /** The vault's path. */
  readonly vault: string;
  /** The command, such as `tuck get mail`. */
  readonly command: string;
}

/**
 * The description for a dialog, short enough for one line of the protocol. Control characters are
 * made visible, so that a name cannot add a line of its own.
 *
 * @param headline Fixed text. Qt takes a label for HTML if it finds a tag in the first line.
 */
export function describe(headline: string, asker: Asker, details: readonly string[]): string {
  const lines = [headline, "", `Vault: ${asker.vault}`, `Command: ${asker.command}`]
    .concat(details.length > 0 ? ["", ...details] : []).map(printable);
  // Only the longest lines are shortened, so a long path never pushes the question out.
  for (let width = MAX_LINE_BYTES;; width = Math.floor(width * 0.9)) {
    const text = lines.map((line) => shortened(line, width)).join("\n");
    const { length } = new TextEncoder().encode(commandLine("SETDESC", text));
    if (length <= MAX_LINE_BYTES || width === 0) return text;
  }
}

/** At most `width` characters of a line, with an ellipsis in place of its middle. */
export function shortened(line: string, width: number): string {
  const characters = [...line];
  if (characters.length <= width) return line;
  const half = Math.floor(width / 2);
  return characters.toSpliced(half, characters.length - 2 * half + 1, "…").join("");
}
