// deno-lint-ignore-file no-control-regex -- file signatures are made of control bytes
import { isUtf8 } from "node:buffer";
import type { Collector } from "../collector.ts";

const DECODER = new TextDecoder("utf-8", { ignoreBOM: true });
const SAVE_AS_UTF8 = "save the file as UTF-8, or export again";
const DECRYPT_FIRST = "decrypt it into a pipe that ends in `tuck import -`";

/** Files that people take for an export: how each begins, what it is and what to do instead. */
const OTHER_FILES: readonly (readonly [RegExp, string, string])[] = [
  [/^\u0003Ù¢š/, "an encrypted KeePass database of version 1", "save it as .kdbx in KeePassXC"],
  [
    /^(age-encryption\.org\/|\s*-----BEGIN AGE ENCRYPTED)/,
    "encrypted with age",
    `for a vault use \`tuck merge\`; otherwise ${DECRYPT_FIRST}`,
  ],
  [
    /^(\s*-----BEGIN PGP MESSAGE|…[\u0001\u0002].\u0003|„.\u0003|Œ\r\u0004)/s,
    "encrypted with PGP",
    DECRYPT_FIRST,
  ],
  [/^ÐÏ\u0011à/, "a spreadsheet", "save it as CSV"],
  [/^\u001f‹/, "compressed with gzip twice", "unpack it first"],
  [/^SQLite format 3/, "a database", "export the passwords as CSV"],
];

/**
 * Turns a file into UTF-8 without a byte-order mark, whichever way an editor or a spreadsheet saved
 * it. Readers decode that a piece at a time: as one string it could take twice the room.
 */
export function asUtf8(bytes: Uint8Array, collector: Collector): Uint8Array {
  const start = new TextDecoder("windows-1252").decode(bytes.subarray(0, 256));
  for (const [signature, kind, advice] of OTHER_FILES) {
    if (signature.test(start)) throw collector.error(undefined, `the file is ${kind}`, advice);
  }

  const marked = markedEncoding(start);
  const invalid = (): Error =>
    collector.error(
      undefined,
      `the file is not valid ${marked?.toUpperCase() ?? "text"}`,
      SAVE_AS_UTF8,
    );
  let utf8: Uint8Array;
  if ((marked ?? "utf-8") === "utf-8" && isUtf8(bytes)) utf8 = bytes.subarray(marked ? 3 : 0);
  else if (marked === undefined) return new TextEncoder().encode(decodeLegacy(bytes, collector));
  else {
    try {
      utf8 = new TextEncoder().encode(new TextDecoder(marked, { fatal: true }).decode(bytes));
    } catch {
      throw invalid();
    }
  }
  if (utf8.subarray(0, 4).includes(0)) throw invalid();
  return utf8;
}

/** A piece of UTF-8 as text. */
export function textIn(utf8: Uint8Array, from = 0, to = utf8.length): string {
  return DECODER.decode(utf8.subarray(from, to));
}

/** The bytes of ASCII characters, by which UTF-8 can be scanned without being decoded. */
export function bytesIn(characters: string): number[] {
  return Array.from(characters, (character) => character.charCodeAt(0));
}

/** The encoding that the file gives away: by a byte-order mark, by its zeros or by declaring it. */
function markedEncoding(start: string): string | undefined {
  if (start.startsWith("ï»¿")) return "utf-8";
  if (/^(ÿþ|[^\0]\0[^\0]\0)/.test(start)) return "utf-16le";
  if (/^(þÿ|\0[^\0]\0[^\0])/.test(start)) return "utf-16be";
  // A declaration of UTF-8 or UTF-16 often outlives a save in another encoding, so it proves nothing.
  return /^<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(start)?.[1];
}

/** Reads what is not UTF-8 as Windows-1252, unless the bytes speak against it. */
function decodeLegacy(bytes: Uint8Array, collector: Collector): string {
  const text = new TextDecoder("windows-1252").decode(bytes);
  const asIs = textIn(bytes);
  const line = `line ${lineAt(asIs, asIs.indexOf("\ufffd"))}`;
  if (text.slice(0, 4096).includes("\0")) {
    throw collector.error(undefined, "the file is not text", "export the passwords as CSV");
  }
  if (/[^\0-\x7f\ufffd]/.test(asIs)) {
    throw collector.error(
      line,
      "the encoding is mixed, or neither UTF-8 nor Windows-1252",
      SAVE_AS_UTF8,
    );
  }
  // Windows-1252 leaves five bytes unused, and its languages have no words of accents alone.
  const between = text.split(/[^\0-\x7f]{4,}/, 10);
  if (/[\x80-\x9f]/.test(text) || between.length === 10 || between.includes(" ")) {
    throw collector.error(line, "the encoding is neither UTF-8 nor Windows-1252", SAVE_AS_UTF8);
  }
  collector.warn(
    `${line} is not UTF-8, so the file was read as Windows-1252; check the accented letters`,
  );
  return text;
}

/** The number of the line that holds `text[index]`. */
export function lineAt(text: string, index: number): number {
  let line = 1;
  for (let i = 0; i < index; i++) {
    if (text[i] === "\n" || (text[i] === "\r" && text[i + 1] !== "\n")) line++;
  }
  return line;
}
