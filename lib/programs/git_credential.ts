// git's credential protocol (git-credential(1)), and which entry answers a request.

import { tooLarge, TuckError } from "../base/mod.ts";
import type { Entry } from "../entries/mod.ts";
import { addressesAt, matchingDepth, parseAddress, pathParts } from "../entries/sites.ts";

const MAX_REQUEST_LENGTH = 1024 * 1024;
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
  const decoder = new TextDecoder();
  let text = "";
  for await (const chunk of input) {
    text += decoder.decode(chunk, { stream: true });
    if (text.length > MAX_REQUEST_LENGTH) throw tooLarge("the request", MAX_REQUEST_LENGTH);
    if (/(^|\n)\r?\n/.test(text)) break;
  }
  const asked = new Map<string, string>();
  for (const line of text.split(/\r?\n/)) {
    if (line === "") break;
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

/** The parts of a path. A repository is the same with and without ".git". */
function repositoryPath(path: string): string[] {
  return pathParts(path.replace(/\.git\/*$/, ""));
}
