// git's credential protocol (git-credential(1)), and which entry answers a request.

import { concat, tooLarge, TuckError, utf8Text } from "../base/mod.ts";
import type { Entry } from "../entries/mod.ts";
import { addressesAt, matchingDepth, parseAddress, pathParts } from "../entries/sites.ts";

const MAX_REQUEST_LENGTH = 1024 * 1024;
const LINE_FEED = 0x0a;
const ASCII_ORIGIN = /^[a-z][a-z\d+.-]*:\/\/([\w.-]+|\[[\da-f:.]+\])(:\d*)?$/i;
const INTERNATIONAL_ORIGIN = /^[A-Za-z][A-Za-z\d+.-]*:\/\/[\p{L}\p{N}._-]+(:\d*)?$/u;

/** Where a login is for. */
export interface Place {
  /** The scheme, the host and the port, in their one spelling. */
  readonly origin: string;
  /** The parts of the path. git sends a path only with `credential.useHttpPath`. */
  readonly path: readonly string[];
  readonly username?: string;
}

/** An entry that fits a request. */
export interface Login {
  readonly name: string;
  readonly username?: string;
  readonly password: string;
}

/** What git asks about; nothing if it names no host, as for a certificate's passphrase. */
export async function readRequest(input: AsyncIterable<Uint8Array>): Promise<Place | undefined> {
  const asked = new Map<string, string>();
  for await (const line of requestLines(input)) {
    const [, key, value] = /^([^=]*)=(.*)$/s.exec(line) ?? [];
    asked.set(key, value);
  }
  const origin = `${asked.get("protocol") ?? ""}://${asked.get("host") ?? ""}`;
  const address = parseAddress(isPlain(origin) ? origin : asked.get("url") ?? "");
  return address && {
    origin: address.origin,
    path: repositoryPath(asked.get("path") ?? address.path),
    username: asked.get("username") || address.username,
  };
}

/** The logins that fit best: by the longest matching path, and then by having git's username. */
export function bestLogins(entries: Iterable<Entry>, asked: Place): Login[] {
  let best: Login[] = [];
  let bestRank = -Infinity;
  for (const entry of entries) {
    const { name, fields } = entry;
    if (!fields.password) continue;
    for (const address of addressesAt(asked.origin, entry)) {
      const username = fields.username || address.username;
      const rank = rankOf(repositoryPath(address.path), username, asked);
      if (rank === undefined || rank < bestRank) continue;
      if (rank > bestRank) [best, bestRank] = [[], rank];
      if (best.at(-1)?.name !== name) best.push({ name, username, password: fields.password });
    }
  }
  return best;
}

/** The lines that give git a login. */
export function formatLogin({ name, username, password }: Login): string {
  return Object.entries({ username, password }).map(([key, value]) => {
    if (value === undefined) return "";
    if (!/[\0\r\n]/.test(value)) return `${key}=${value}\n`;
    throw new TuckError(`the ${key} of "${name}" has a line end or a NUL, which git cannot take`, {
      hint: "`tuck set` changes it",
    });
  }).join("");
}

/** The lines before the first blank one. git may keep the input open after that. */
async function* requestLines(input: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  let rest: Uint8Array = new Uint8Array();
  let length = 0;
  for await (const chunk of input) {
    length += chunk.length;
    if (length > MAX_REQUEST_LENGTH) throw tooLarge("the request", MAX_REQUEST_LENGTH);
    rest = concat([rest, chunk]);
    for (let end = rest.indexOf(LINE_FEED); end >= 0; end = rest.indexOf(LINE_FEED)) {
      const line = decodeLine(rest.subarray(0, end)).replace(/\r$/, "");
      if (line === "") return;
      yield line;
      rest = rest.subarray(end + 1);
    }
  }
  if (rest.length > 0) yield decodeLine(rest);
}

/** Whether it has nothing that the URL parser would decode, drop, or take for the host's end. */
function isPlain(origin: string): boolean {
  // Unicode's classes take a millisecond to compile, so the usual case is decided without them.
  if (!/[^ -~]/.test(origin)) return ASCII_ORIGIN.test(origin);
  return INTERNATIONAL_ORIGIN.test(origin) && origin === origin.normalize("NFKC");
}

/** How well a login on the right host fits; nothing if it is another user's or another path's. */
function rankOf(path: string[], username: string | undefined, asked: Place): number | undefined {
  if (username && asked.username && username !== asked.username) return undefined;
  const depth = matchingDepth(path, asked.path);
  if (depth < 0 && asked.path.length > 0) return undefined;
  return 2 * depth + Number(Boolean(username && asked.username));
}

/**
 * The parts of a path as the server gets it: without a query, and with `.` and `..` resolved. A
 * repository is the same with and without ".git", also in git-lfs's `app.git/info/lfs`.
 */
function repositoryPath(path: string): string[] {
  const parts: string[] = [];
  for (const part of pathParts(path.replace(/\?.*/s, ""))) {
    if (part === "..") parts.pop();
    else if (part !== ".") parts.push(part.replace(/(?<=.)\.git$/, ""));
  }
  return parts;
}

/**
 * A line of the request. git decodes `%E9` in a URL to a byte that is not UTF-8; that is undone.
 */
function decodeLine(bytes: Uint8Array): string {
  const escaped = (byte: number): string =>
    byte < 0x80 ? String.fromCharCode(byte) : `%${byte.toString(16).toUpperCase()}`;
  return utf8Text(bytes) ?? Array.from(bytes, escaped).join("");
}
