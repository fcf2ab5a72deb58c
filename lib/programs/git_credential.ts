// git's credential protocol (git-credential(1)), and which entry answers a request.

import { tooLarge, TuckError } from "../base/mod.ts";
import type { Entry } from "../entries/mod.ts";

const MAX_REQUEST_LENGTH = 1024 * 1024;
/** Nothing that the URL parser would decode, drop, or take for the end of the host. */
const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/([\p{L}\p{N}._-]+|\[[\da-f:.]+\])(:\d*)?$/iu;
const URL_FIELD = /^url\d*$/;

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
  const isPlain = ORIGIN.test(origin) && origin === origin.normalize("NFKC");
  const place = placeOf(isPlain ? origin : asked.get("url") ?? "");
  return place && {
    origin: place.origin,
    path: asked.has("path") ? partsOf(asked.get("path")!) : place.path,
    username: asked.get("username") || place.username,
  };
}

/** Matches every line of a vault that could name the host, so that no other need be parsed. */
export function mayNameHost({ origin }: Place): RegExp {
  const { hostname } = new URL(origin);
  // An address can be spelled in too many ways. A name can only be escaped, or be outside ASCII.
  if (/^(\[|[\d.]+$)/.test(hostname)) return /^/;
  return new RegExp(`${RegExp.escape(hostname)}|%|\\\\u|[^ -~]`, "i");
}

/** The logins that fit best: by the longest matching path, and then by having git's username. */
export function bestLogins(entries: Iterable<Entry>, asked: Place): Login[] {
  let best: Login[] = [];
  let bestRank = -Infinity;
  for (const { name, fields } of entries) {
    for (const field of Object.keys(fields)) {
      const place = URL_FIELD.test(field) ? placeOf(fields[field]) : undefined;
      if (place?.origin !== asked.origin || !fields.password) continue;
      const username = fields.username || place.username;
      const rank = rankOf({ ...place, username }, asked);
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

/** How well a place on the right host fits; nothing if it is another user's or another path's. */
function rankOf({ path, username }: Place, asked: Place): number | undefined {
  if (username && asked.username && username !== asked.username) return undefined;
  const matches = path.every((part, index) => part === asked.path[index]);
  if (!matches && asked.path.length > 0) return undefined;
  return 2 * (matches ? path.length : -1) + Number(Boolean(username && asked.username));
}

function placeOf(text: string): Place | undefined {
  // The parser drops a line end, which would join two lines into one host.
  const url = /\p{Cc}/u.test(text.trim()) ? null : URL.parse(text.trim());
  if (!url?.host) return undefined;
  return {
    origin: `${url.protocol}//${url.host.toLowerCase()}`,
    path: partsOf(decoded(url.pathname)),
    username: decoded(url.username) || undefined,
  };
}

/** A repository is the same with and without ".git". */
function partsOf(path: string): string[] {
  return path.replace(/\.git\/*$/, "").split("/").filter((part) => part !== "");
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
