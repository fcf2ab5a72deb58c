// The client's side of Assuan, the protocol that pinentry speaks. The client sends one line. The
// server replies with any number of data ("D"), status ("S") and comment ("#") lines, and then with
// "OK" or "ERR".

/** The protocol's limit on a line, without its line end. */
export const MAX_LINE_BYTES = 1000;
/** Ends a server that never stops talking. The longest passphrase fits, with each byte escaped. */
const MAX_REPLY_BYTES = 64 * 1024;
/** The low bits of an error's number say what went wrong. The high bits say in which program. */
const ERROR_CODE_MASK = 0xffff;

/** A server's whole reply to one command. */
export interface Reply {
  /** The data lines, joined and unescaped. */
  readonly data: string;
  /** The status lines, without their "S ". */
  readonly statuses: readonly string[];
  /** Set if the reply ended in "ERR". `code` is one of libgpg-error's. */
  readonly error?: { readonly code: number; readonly text: string };
}

/** The server broke the protocol. The message never quotes it, since its data is a passphrase. */
export class ProtocolError extends Error {}

/** The line for a command, without its line end. */
export function commandLine(command: string, argument?: string): string {
  if (argument === undefined) return command;
  return `${command} ${argument.replace(/[%\r\n]/g, encodeURIComponent)}`;
}

/** Reads a server's replies. The first is its greeting. */
export class ReplyReader {
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  /** One character for each byte, because a data line may end in the middle of a UTF-8 sequence. */
  #unread = "";
  #replyBytes = 0;

  constructor(output: ReadableStream<Uint8Array>) {
    this.#reader = output.getReader();
  }

  /** The next reply. */
  async next(): Promise<Reply> {
    this.#replyBytes = 0;
    let data = "";
    const statuses: string[] = [];
    while (true) {
      const line = await this.#line();
      const [, kind, rest = ""] = /^(OK|ERR|D|S)(?: (.*))?$/s.exec(line) ?? [];
      if (kind === "OK") return { data: decodeData(data), statuses };
      if (kind === "ERR") return { data: "", statuses, error: parseError(rest) };
      if (kind === "D") data += rest;
      else if (kind === "S") statuses.push(rest);
      else if (line !== "" && !line.startsWith("#")) {
        throw new ProtocolError("does not speak pinentry's protocol");
      }
    }
  }

  /** Stops reading. */
  async cancel(): Promise<void> {
    await this.#reader.cancel();
  }

  async #line(): Promise<string> {
    while (!this.#unread.includes("\n")) {
      const { value: chunk } = await this.#reader.read();
      if (!chunk) throw new ProtocolError("ended without an answer");
      this.#replyBytes += chunk.length;
      if (this.#replyBytes > MAX_REPLY_BYTES) throw new ProtocolError("sent too long an answer");
      for (const byte of chunk) this.#unread += String.fromCharCode(byte);
      chunk.fill(0);
    }
    const end = this.#unread.indexOf("\n");
    const line = this.#unread.slice(0, end);
    this.#unread = this.#unread.slice(end + 1);
    return line.replace(/\r$/, "");
  }
}

function decodeData(escaped: string): string {
  const unescaped = escaped
    .replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytesOf(unescaped));
  } catch {
    throw new ProtocolError("sent an answer that is not UTF-8");
  }
}

/** Reads "83886179 Operation cancelled <Pinentry>". */
function parseError(line: string): Reply["error"] {
  const text = new TextDecoder().decode(bytesOf(line)).replace(/^\d+ *| *<[^<>]*>$/g, "");
  return { code: parseInt(line) & ERROR_CODE_MASK, text };
}

function bytesOf(characters: string): Uint8Array {
  return Uint8Array.from(characters, (character) => character.charCodeAt(0));
}
