/** What stands in for a secret. Its length is fixed, so that the secret's does not leak. */
export const HIDDEN = "[secret]";

// What may come between the characters of a secret that is still legible: an escape sequence, a
// blank or control character where a row wraps, a frame's border, a backslash that quotes.
// deno-lint-ignore no-control-regex
const FILLER = /\x1b\[[0-?]*[ -/]*[@-~]|\x1b[ -/]*[0-Z\\-~]|[\s\x00-\x1a\x7f\\\u2500-\u257f]/y;
// deno-lint-ignore no-control-regex
const UNFINISHED_ESCAPE = /\x1b(?:\[[0-?]*)?[ -/]*$/y;
// Bounds how much output can be held back while a secret may still be completed.
const MAX_GAP = 4096;

/** Where the secrets are in a text. */
export interface SecretMatches {
  /** What to put in place of the character at each position. */
  replacements: Map<number, string>;
  /** Where a secret may have begun that more text would complete. Otherwise the text's length. */
  undecidedFrom: number;
}

/** The texts that must not appear in any error, log, recording or screenshot. */
export class Secrets {
  #secrets = new Set<string>();

  get isEmpty(): boolean {
    return this.#secrets.size === 0;
  }

  add(secret: string): void {
    if (secret.trim() !== "") this.#secrets.add(secret.trim());
  }

  /** Hides the secrets in a complete text. Its line breaks and escape sequences stay. */
  hide(text: string): string {
    return replace(text, this.find(text).replacements, 0);
  }

  find(text: string): SecretMatches {
    const replacements = new Map<number, string>();
    let undecidedFrom = text.length;
    for (const secret of this.#secrets) {
      for (let at = text.indexOf(secret[0]); at >= 0; at = text.indexOf(secret[0], at + 1)) {
        const positions = matchSecret(secret, text, at);
        if (positions === "undecided") undecidedFrom = Math.min(undecidedFrom, at);
        if (!Array.isArray(positions)) continue;
        const first = replacements.get(at) ?? HIDDEN;
        for (const position of positions) replacements.set(position, "");
        replacements.set(at, first);
      }
    }
    return { replacements, undecidedFrom };
  }
}

/** Applies replacements to a text whose first character is at position `offset`. */
export function replace(text: string, replacements: Map<number, string>, offset: number): string {
  if (replacements.size === 0) return text;
  return text.split("").map((unit, at) => replacements.get(offset + at) ?? unit).join("");
}

/**
 * Matches the secret at `at`, skipping filler. Returns the positions to blank out, "undecided" if
 * the text ends in the middle of the secret, or `undefined` if it does not match.
 */
function matchSecret(secret: string, text: string, at: number): number[] | "undecided" | undefined {
  const positions: number[] = [];
  for (let next = 0, lastSeen = at; next < secret.length;) {
    if (at - lastSeen > MAX_GAP) return undefined;
    if (at === text.length) return "undecided";
    if (text[at] === secret[next]) {
      if (text[at] !== "\n") positions.push(at);
      lastSeen = at++;
      next++;
    } else if (/\s/.test(secret[next])) {
      // A blank is lost where a row wraps, and a terminal rewrites tabs and line ends.
      next++;
    } else {
      FILLER.lastIndex = UNFINISHED_ESCAPE.lastIndex = at;
      if (FILLER.test(text)) at = FILLER.lastIndex;
      else if (UNFINISHED_ESCAPE.test(text)) at = text.length;
      else return undefined;
    }
  }
  return positions;
}
