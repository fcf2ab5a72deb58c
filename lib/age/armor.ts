// age's ASCII armor: strict PEM, in lines of 64 base64 characters.

import { concat, DamagedVaultError } from "../base/mod.ts";

const BEGIN = "-----BEGIN AGE ENCRYPTED FILE-----";
const END = "-----END AGE ENCRYPTED FILE-----";
const LINE_BYTES = 48;
const LINE_LENGTH = 64;
/** How much whitespace `age` allows before and after the armor. */
const MAX_WHITESPACE = 1024;
const BODY_LINE = /^[A-Za-z0-9+/]+={0,2}$/;
const BLANK = /^[ \t\r\n]*$/;

/** Turns a binary age file into an armored one. */
export class ArmorEncoderStream extends TransformStream<Uint8Array, Uint8Array> {
  constructor() {
    const encoder = new TextEncoder();
    const toLines = (bytes: Uint8Array): string => bytes.toBase64().replace(/.{1,64}/g, "$&\n");
    let pending: Uint8Array = new Uint8Array();
    super({
      start: (controller) => controller.enqueue(encoder.encode(`${BEGIN}\n`)),
      transform(chunk, controller) {
        const bytes = concat([pending, chunk]);
        const whole = bytes.length - bytes.length % LINE_BYTES;
        pending = bytes.subarray(whole);
        if (whole > 0) controller.enqueue(encoder.encode(toLines(bytes.subarray(0, whole))));
      },
      flush: (controller) => controller.enqueue(encoder.encode(`${toLines(pending)}${END}\n`)),
    });
  }
}

/** Turns an armored age file into a binary one. A file that is binary already passes through. */
export class ArmorDecoderStream extends TransformStream<Uint8Array, Uint8Array> {
  constructor() {
    const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    const parser = new ArmorParser();
    let binary: boolean | undefined;
    super({
      transform(chunk, controller) {
        if (chunk.length === 0) return;
        // A binary file begins with "age-encryption.org", and armor cannot begin with a letter.
        binary ??= chunk[0] === "a".charCodeAt(0);
        const bytes = binary ? chunk : parser.push(decoder.decode(chunk));
        if (bytes.length > 0) controller.enqueue(bytes);
      },
      flush() {
        if (!binary) parser.finish();
      },
    });
  }
}

class ArmorParser {
  /** What the next line must be. Only the END line may follow a short line of the body. */
  #expecting: "begin" | "body" | "end" | "nothing" = "begin";
  #unfinishedLine = "";
  #whitespace = 0;

  /** Takes the next piece of text, and returns the bytes of the lines that it completes. */
  push(text: string): Uint8Array {
    text = this.#unfinishedLine + text;
    const decoded: Uint8Array[] = [];
    let start = 0;
    for (let end; (end = text.indexOf("\n", start)) >= 0;) {
      const lines = this.#expecting === "body" ? countFullLines(text, start) : 0;
      if (lines > 0) {
        const length = lines * (LINE_LENGTH + 1);
        const bytes = this.#decode(text.slice(start, start + length));
        start += length;
        // The decoder skips whitespace, so whitespace inside a line shows only as missing bytes.
        if (bytes.length !== lines * LINE_BYTES) throw this.#failure();
        decoded.push(bytes);
      } else {
        decoded.push(this.#readLine(text.slice(start, end)));
        start = end + 1;
      }
    }
    this.#unfinishedLine = text.slice(start);
    if (this.#unfinishedLine.length > MAX_WHITESPACE) throw this.#failure();
    return decoded.length === 1 ? decoded[0] : concat(decoded);
  }

  finish(): void {
    const line = this.#unfinishedLine;
    if (this.#expecting === "nothing" || line.startsWith(END)) this.#readLine(line);
    else if (this.#expecting === "begin") throw this.#failure();
    else throw new DamagedVaultError("is damaged: it is cut short");
  }

  #readLine(rawLine: string): Uint8Array {
    const line = rawLine.replace(/\r$/, "");
    const outside = this.#expecting === "begin" || this.#expecting === "nothing";
    if (outside && BLANK.test(line)) {
      this.#whitespace += rawLine.length + 1;
      if (this.#whitespace > MAX_WHITESPACE) throw this.#failure();
    } else if (this.#expecting === "begin" && line === BEGIN) {
      this.#expecting = "body";
      this.#whitespace = 0;
    } else if (!outside && line === END) {
      this.#expecting = "nothing";
    } else if (this.#expecting === "body" && line.length <= LINE_LENGTH && BODY_LINE.test(line)) {
      const bytes = this.#decode(line);
      if (bytes.length < LINE_BYTES) this.#expecting = "end";
      return bytes;
    } else throw this.#failure();
    return new Uint8Array();
  }

  #decode(base64: string): Uint8Array {
    try {
      return Uint8Array.fromBase64(base64, { lastChunkHandling: "strict" });
    } catch {
      throw this.#failure();
    }
  }

  #failure(): DamagedVaultError {
    return new DamagedVaultError(
      this.#expecting === "begin" ? "is not an age file" : "is damaged: its armor is malformed",
    );
  }
}

/** How many full lines that end in a bare LF follow `start`. Decoding them together is faster. */
function countFullLines(text: string, start: number): number {
  let count = 0;
  while (
    text.indexOf("\n", start) === start + LINE_LENGTH && text[start + LINE_LENGTH - 1] !== "="
  ) {
    start += LINE_LENGTH + 1;
    count++;
  }
  return count;
}
