import { isUtf8 } from "node:buffer";
import type { Source } from "../source.ts";

const DECODER = new TextDecoder("utf-8", { ignoreBOM: true });
const SAVE_AS_UTF8 = "save the file as UTF-8, or export again";
const UTF8_BOM_BYTES = 3;

/** The first bytes of a file as one character each, so that a pattern can match its signature. */
export function startAsText(bytes: Uint8Array): string {
  return new TextDecoder("windows-1252").decode(bytes.subarray(0, 256));
}

/**
 * Converts a text file to UTF-8 without a byte-order mark, however an editor or a spreadsheet saved
 * it. The result stays bytes, which readers decode piece by piece, because one JavaScript string of
 * a large export could take twice the memory.
 */
export function asUtf8(bytes: Uint8Array, source: Source): Uint8Array {
  const encoding = evidentEncoding(startAsText(bytes));
  if (encoding === undefined && !isUtf8(bytes)) {
    return new TextEncoder().encode(decodeWindows1252(bytes, source));
  }
  const utf8 = encoding === undefined ? bytes : convert(bytes, encoding);
  // Zeros at the start mean UTF-32, or no text at all.
  if (utf8 === undefined || utf8.subarray(0, 4).includes(0)) {
    throw source.error(`the file is not valid ${encoding?.toUpperCase() ?? "text"}`, SAVE_AS_UTF8);
  }
  return utf8;
}

/** The bytes in UTF-8, or undefined if they are not valid in `encoding`. */
function convert(bytes: Uint8Array, encoding: string): Uint8Array | undefined {
  if (encoding === "utf-8") return isUtf8(bytes) ? bytes.subarray(UTF8_BOM_BYTES) : undefined;
  try {
    return new TextEncoder().encode(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    return undefined;
  }
}

/** Decodes a range of UTF-8 bytes. */
export function decodeUtf8(utf8: Uint8Array, from = 0, to = utf8.length): string {
  return DECODER.decode(utf8.subarray(from, to));
}

/** The codes of ASCII characters, for scanning UTF-8 without decoding it. */
export function asciiCodes(characters: string): number[] {
  return Array.from(characters, (character) => character.charCodeAt(0));
}

/** The encoding that a byte-order mark, a pattern of zero bytes or an XML declaration shows. */
function evidentEncoding(start: string): string | undefined {
  if (start.startsWith("ï»¿")) return "utf-8";
  if (/^(ÿþ|[^\0]\0[^\0]\0)/.test(start)) return "utf-16le";
  if (/^(þÿ|\0[^\0]\0[^\0])/.test(start)) return "utf-16be";
  // A declaration of UTF-8 or UTF-16 is ignored: editors leave it in when they change the encoding.
  return /^<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(start)?.[1];
}

/** Decodes a file that is not UTF-8 as Windows-1252, unless it looks like yet another encoding. */
function decodeWindows1252(bytes: Uint8Array, source: Source): string {
  const text = new TextDecoder("windows-1252").decode(bytes);
  const asUtf8Text = decodeUtf8(bytes);
  const line = `line ${lineAt(asUtf8Text, asUtf8Text.indexOf("\ufffd"))}`;
  if (text.slice(0, 4096).includes("\0")) {
    throw source.error("the file is not text", "export the passwords as CSV");
  }
  const hasUtf8Characters = /[^\0-\x7f\ufffd]/.test(asUtf8Text);
  if (hasUtf8Characters) {
    throw source.errorAt(
      line,
      "the encoding is mixed, or neither UTF-8 nor Windows-1252",
      SAVE_AS_UTF8,
    );
  }
  if (looksLikeAnotherCodePage(text)) {
    throw source.errorAt(line, "the encoding is neither UTF-8 nor Windows-1252", SAVE_AS_UTF8);
  }
  source.warn(
    `${line} is not UTF-8, so the file was read as Windows-1252; check the accented letters`,
  );
  return text;
}

/**
 * Cyrillic or Japanese that is decoded as Windows-1252 turns into whole words of accented letters.
 */
function looksLikeAnotherCodePage(text: string): boolean {
  const hasUnusedByte = /[\x80-\x9f]/.test(text);
  const betweenAccentedWords = text.split(/[^\0-\x7f]{4,}/, 10);
  const hasManySuchWords = betweenAccentedWords.length === 10;
  const hasTwoInARow = betweenAccentedWords.includes(" ");
  return hasUnusedByte || hasManySuchWords || hasTwoInARow;
}

/** The number of the line that holds `text[index]`. */
export function lineAt(text: string, index: number): number {
  let line = 1;
  for (let i = 0; i < index; i++) {
    if (text[i] === "\n" || (text[i] === "\r" && text[i + 1] !== "\n")) line++;
  }
  return line;
}
