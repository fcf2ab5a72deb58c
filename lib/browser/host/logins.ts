// What a page may see of an entry, and how what was typed into a page becomes one.

import { sha256Of } from "../../base/sha256.ts";
import type { Entry, EntryTable } from "../../entries/mod.ts";
import { leafOf } from "../../entries/folders.ts";
import { parseAddress, SiteIndex } from "../../entries/sites.ts";
import { Refusal } from "../protocol/mod.ts";

/** The longest name in DNS. */
const MAX_HOST_LENGTH = 253;

/** An entry as the extension gets it. Nothing else of an entry leaves tuck. */
export interface Login {
  readonly uuid: string;
  readonly name: string;
  readonly group: string;
  readonly login: string;
  readonly password: string;
  /** Any text here makes the extension offer a code, which it asks for when the person clicks. */
  readonly totp?: "true";
}

/** What the person typed into a page. */
export interface Submitted {
  readonly url: string;
  readonly username: string;
  readonly password: string;
}

/** Whether an entry has anything that the extension could fill in. */
export function isFillable({ fields }: Entry): boolean {
  return Boolean(fields.username || fields.password || fields.otp);
}

/** What the extension is sent for an entry. */
export function loginOf(entry: Entry): Login {
  const { name, fields } = entry;
  const leaf = leafOf(name);
  return {
    uuid: idOf(entry),
    name: leaf,
    group: name.slice(0, -leaf.length).replace(/\/$/, ""),
    login: fields.username ?? "",
    password: fields.password ?? "",
    totp: fields.otp ? "true" : undefined,
  };
}

/**
 * What the extension calls an entry. The username counts too, because a name can pass to another
 * entry while a page is open: `mail~2` becomes `mail` when the first is removed.
 */
function idOf({ name, fields }: Entry): string {
  return sha256Of(JSON.stringify([name, fields.username ?? ""])).toHex().slice(0, 32);
}

/** The entry with this id, among those that fit a page. */
export function requireEntry(sites: SiteIndex, pageUrl: string, id: string): Entry {
  const entry = sites.entriesFor(pageUrl).find((entry) => idOf(entry) === id);
  if (entry) return entry;
  throw new Refusal(
    "noSuchEntry",
    "that entry has changed or is not for this site; reload the page",
  );
}

/** Changes the password of the entry called `name`, if it is still the one that the page got. */
export async function changeLogin(
  entries: EntryTable,
  name: string,
  id: string,
  { url, username, password }: Submitted,
): Promise<void> {
  const current = entries.get(name);
  requireEntry(await SiteIndex.of(current ? [current] : []), url, id);
  // A form for changing a password often has no field for the username.
  entries.set(name, username ? { username, password } : { password });
}

/**
 * The site that a new login is for. The rest of a page's URL is dropped, as it may hold a token.
 */
export function siteOf(pageUrl: string): { origin: string; host: string } {
  const address = parseAddress(pageUrl);
  if (address?.scheme === "https" || address?.scheme === "http") return address;
  throw new Refusal("noUrl", "tuck saves logins only for http and https pages");
}

/** Adds an entry that is named after its site: `example.org`, and then `example.org-2`. */
export function addLogin(entries: EntryTable, folder: string, submitted: Submitted): void {
  const { url, username, password } = submitted;
  const { origin, host } = siteOf(url);
  // The URL parser lets a shell's special characters into a host, and people paste names there.
  const words = host.replace(/^www\./, "").slice(-MAX_HOST_LENGTH).split(/[^a-z\d.]+/);
  const stem = folder + (words.filter((word) => word !== "").join("-") || "site");
  let name = stem;
  for (let number = 2; entries.get(name); number++) name = `${stem}-${number}`;
  entries.add(name, { ...username && { username }, password, url: origin });
}
