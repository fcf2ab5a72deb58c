// deno-lint-ignore-file no-control-regex -- file signatures are made of control bytes
import type { Collector } from "./collector.ts";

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

/** Turns a file into text, whichever way an editor or a spreadsheet saved it. */
export function decodeText(bytes: Uint8Array, collector: Collector): string {
  const start = new TextDecoder("windows-1252").decode(bytes.subarray(0, 256));
  for (const [signature, kind, advice] of OTHER_FILES) {
    if (signature.test(start)) throw collector.error(undefined, `the file is ${kind}`, advice);
  }

  const marked = markedEncoding(start);
  let text: string | undefined;
  try {
    text = new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    if (marked === undefined) return decodeLegacy(bytes, collector);
  }
  if (text === undefined || text.slice(0, 4).includes("\0")) {
    const problem = `the file is not valid ${marked?.toUpperCase() ?? "text"}`;
    throw collector.error(undefined, problem, SAVE_AS_UTF8);
  }
  return text;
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
  const asUtf8 = new TextDecoder().decode(bytes);
  const line = `line ${lineAt(asUtf8, asUtf8.indexOf("\ufffd"))}`;
  if (text.slice(0, 4096).includes("\0")) {
    throw collector.error(undefined, "the file is not text", "export the passwords as CSV");
  }
  if (/[^\0-\x7f\ufffd]/.test(asUtf8)) {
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
