// The stanzas that tuck and a plugin exchange, which are written as in an age header.

import type { Stanza } from "../age_file.ts";

const LINE_LENGTH = 64;
/** Far more than a post-quantum stanza or a message needs. */
const MAX_STANZA_LENGTH = 256 * 1024;

/** A stanza as text. */
export function formatStanza(args: readonly string[], body: Uint8Array | string = ""): string {
  const bytes = typeof body === "string" ? new TextEncoder().encode(body) : body;
  // The body ends with its first line that is not full, which may be empty.
  return `-> ${args.join(" ")}\n${unpadded(bytes).replace(/.{64}/g, "$&\n")}\n`;
}

/**
 * The stanzas in a stream, each as soon as it is whole. An unfinished last one is left out.
 *
 * @throws {SyntaxError} on text that is not a stanza.
 */
export async function* readStanzas(stream: AsyncIterable<Uint8Array>): AsyncGenerator<Stanza> {
  const decoder = new TextDecoder("latin1");
  let unfinishedLine = "";
  // The stanza that is being read:
  let length = 0;
  let body = "";
  let args: string[] | undefined;
  for await (const chunk of stream) {
    const lines = decoder.decode(chunk).split("\n");
    lines[0] = unfinishedLine + lines[0];
    unfinishedLine = lines.pop()!;
    for (const line of lines) {
      length += line.length;
      if (length > MAX_STANZA_LENGTH) throw new SyntaxError("too long");
      if (args === undefined) {
        if (!/^->( [!-~]+)+$/.test(line)) throw new SyntaxError("not a stanza");
        args = line.split(" ").slice(1);
        continue;
      }
      if (line.length > LINE_LENGTH) throw new SyntaxError("a line is too long");
      body += line;
      if (line.length === LINE_LENGTH) continue;
      yield { args, body: decodeBase64(body) };
      [args, body, length] = [undefined, "", 0];
    }
    if (length + unfinishedLine.length > MAX_STANZA_LENGTH) throw new SyntaxError("too long");
  }
}

/** Decodes canonical base64 without padding. Any other text throws a SyntaxError. */
export function decodeBase64(text: string): Uint8Array {
  const bytes = Uint8Array.fromBase64(text);
  if (unpadded(bytes) === text) return bytes;
  throw new SyntaxError("not canonical base64");
}

function unpadded(bytes: Uint8Array): string {
  return bytes.toBase64({ omitPadding: true });
}
