// Templates for `tuck inject`. Only `{{ tuck://… }}` has a meaning, so a template may also be one
// for another program, and every other byte stays as it is.

import { NotFoundError, TuckError } from "../base/mod.ts";
import { type Lookup, type Placed, resolveAll } from "./references.ts";

/** A placeholder from its opening braces on. One that is mistyped still matches, to be refused. */
const PLACEHOLDER = /\{\{\s*(tuck:\/[^\s}]*)(\s*\}\})?/;
const PLACEHOLDER_OR_STRAY = new RegExp(`${PLACEHOLDER.source}|tuck://`, "gi");

/** A template's text, and the way back to the encoding that it came in. */
export interface Template {
  readonly text: string;
  encode(text: string): Uint8Array;
}

/** A template with its secrets in place. */
export interface Filled {
  readonly text: string;
  /** How many placeholders it had. */
  readonly count: number;
  /** The numbers of the lines that have a `tuck://` outside a placeholder, which stays. */
  readonly strayLines: readonly number[];
}

/** Decodes UTF-8, or UTF-16 with a byte-order mark. An error calls the bytes `label`. */
export function decodeTemplate(bytes: Uint8Array, label: string): Template {
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[bytes.subarray(0, 2).toHex()] ?? "utf-8";
  const text = decoded(bytes, encoding);
  // UTF-16 without its mark passes for UTF-8 with many NULs, and would hide every placeholder.
  if (text === undefined || text.includes("\0")) {
    throw new TuckError(`${label} is not UTF-8 text`, {
      hint: "check that it is the right file, or save it again as UTF-8",
    });
  }
  if (encoding === "utf-8") return { text, encode: (text) => new TextEncoder().encode(text) };
  return { text, encode: (text) => toUtf16(text, encoding === "utf-16le") };
}

/**
 * Replaces every placeholder, or throws. A secret goes in as it is, and is not searched for further
 * placeholders. `open` is called only if there is a placeholder, and all are well formed.
 *
 * @throws {NotFoundError} naming the line of each placeholder that leads nowhere.
 */
export async function fillTemplate(text: string, open: () => Promise<Lookup>): Promise<Filled> {
  const references: Placed<string>[] = [];
  const strayLines = new Set<number>();
  let [line, counted] = [1, 0];
  for (const { 1: reference, 2: closing, index } of text.matchAll(PLACEHOLDER_OR_STRAY)) {
    line += text.slice(counted, index).match(/\r\n|\r|\n/g)?.length ?? 0;
    counted = index;
    if (reference === undefined) strayLines.add(line);
    else if (closing === undefined) throw unclosed(line);
    else references.push([`line ${line}`, reference]);
  }
  const secrets = (await resolveAll(references, open)).map(([, secret]) => secret);
  let next = 0;
  const filled = text.replace(new RegExp(PLACEHOLDER, "gi"), () => secrets[next++]);
  return { text: filled, count: secrets.length, strayLines: [...strayLines] };
}

function unclosed(line: number): NotFoundError {
  return new NotFoundError(`line ${line}: the reference is not followed by }}`, {
    hint: "write {{ tuck://NAME }}, with %20 for a space and %7D for }",
  });
}

function decoded(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    // The byte-order mark stays in the text, so that the output has it too.
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function toUtf16(text: string, littleEndian: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let i = 0; i < text.length; i++) view.setUint16(2 * i, text.charCodeAt(i), littleEndian);
  return new Uint8Array(view.buffer);
}
