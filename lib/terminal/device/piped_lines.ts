import type { TerminalDevice } from "./device.ts";
import { EndOfInputError, InvalidAnswerError, TooLongError } from "../errors.ts";

const CR = 0x0d;
const LF = 0x0a;

/** Answers from an input that is not a terminal, one a line. */
export class PipedLines {
  readonly #device: TerminalDevice;
  #chunk: Uint8Array = new Uint8Array();
  #line: number[] = [];
  #characters = 0;
  /**
   * Set while the rest of an overlong line is dropped, so that it cannot answer the next prompt.
   */
  #skipping = false;

  constructor(device: TerminalDevice) {
    this.#device = device;
  }

  /** The next line, without its LF or CRLF. It gives up as soon as the line is too long. */
  async next(maxLength: number, signal?: AbortSignal): Promise<string> {
    signal?.throwIfAborted();
    while (true) {
      const byte = await this.#nextByte(signal);
      if (byte === undefined && this.#line.length === 0) throw new EndOfInputError();
      if (this.#skipping) {
        this.#skipping = byte !== LF;
      } else if (byte === undefined || byte === LF) {
        if (byte === LF && this.#line.at(-1) === CR) {
          this.#line.pop();
          this.#characters--;
        }
        return this.#finish(maxLength);
      } else {
        this.#line.push(byte);
        const continuesCharacter = (byte & 0xc0) === 0x80;
        if (!continuesCharacter) this.#characters++;
        // The limits allow one more for a CR, and four bytes for each character.
        this.#skipping = this.#characters > maxLength + 1 || this.#line.length > 4 * maxLength + 1;
        if (this.#skipping) return this.#finish(maxLength);
      }
    }
  }

  async #nextByte(signal?: AbortSignal): Promise<number | undefined> {
    while (this.#chunk.length === 0) {
      const chunk = await this.#device.read(signal).catch((cause) => {
        signal?.throwIfAborted();
        throw new EndOfInputError("", { cause });
      });
      if (!chunk) return undefined;
      this.#chunk = chunk;
    }
    const byte = this.#chunk[0];
    this.#chunk = this.#chunk.subarray(1);
    return byte;
  }

  #finish(maxLength: number): string {
    const bytes = Uint8Array.from(this.#line);
    const tooLong = this.#skipping || this.#characters > maxLength;
    this.#line = [];
    this.#characters = 0;
    if (tooLong) throw new TooLongError(maxLength);
    try {
      return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
    } catch {
      throw new InvalidAnswerError("the answer is not valid UTF-8");
    }
  }
}
