// Which entries fit a site. An entry is for the sites in its `url`, `url2` and so on; its name is
// never taken for one. There are two rules. `SiteIndex` is for a web page, where a login for
// example.org also serves login.example.org. `addressesAt` is for git, and wants the very origin.

import { findEntries } from "./search.ts";
import type { Entry, Fields } from "./types.ts";

const URL_FIELD = /^url\d*$/;
const SCHEME = /^[a-z][a-z\d+.-]*:\/\//i;
/** The URL parser has already turned every other spelling of an IP address into one of these. */
const IP_ADDRESS = /^(\[|[\d.]+$)/;
/**
 * In a stored line, a URL whose host may be spelled otherwise than it compares: before its path it
 * has an escape or a character outside ASCII. A `\u` could hide any part of the field.
 */
const UNUSUAL_HOST = /\\u|"url\d*"\s*:\s*"[^"/]*(\/+[^"/]*)?([%\\]|[^ -~])/;
/** The usual ports of http and https. The parser gives "" for a scheme's own. */
const USUAL_PORTS = ["", "80", "443"];

/** A URL, in the one spelling in which it is compared. */
export interface Address {
  /** The scheme, the host and the port, as in `https://example.org:8443`. */
  readonly origin: string;
  readonly scheme: string;
  /** In lower case. For http and https, an international name is in its ASCII form. */
  readonly host: string;
  /** Empty for the scheme's usual port. */
  readonly port: string;
  /** Without its percent-encoding. */
  readonly path: string;
  readonly username?: string;
}

/** One URL of an entry. */
interface Site {
  readonly entry: Entry;
  /** The entry's place among those that were indexed, which decides between equal fits. */
  readonly position: number;
  readonly address: Address;
}

/** A host's domain under its public suffix, such as `example.co.uk`, or null if it has none. */
type DomainOf = (host: string) => string | null;

/** Reads a URL that has a scheme and a host. Anything else, such as `data:`, has no address. */
export function parseAddress(text: string): Address | undefined {
  // The parser drops a line end, which would join two lines into one host.
  const url = /\p{Cc}/u.test(text.trim()) ? null : URL.parse(text.trim());
  if (!url?.host) return undefined;
  return {
    origin: `${url.protocol}//${url.host.toLowerCase()}`,
    scheme: url.protocol.slice(0, -1),
    host: url.hostname.toLowerCase(),
    port: url.port,
    path: percentDecoded(url.pathname),
    username: percentDecoded(url.username) || undefined,
  };
}

/** The first word of a search that begins as a URL does, with a scheme and `://`. */
export function urlIn(query: string): string | undefined {
  return query.split(/\s+/).find((word) => SCHEME.test(word));
}

/** The parts of a path, between its slashes. */
export function pathParts(path: string): string[] {
  return path.split("/").filter((part) => part !== "");
}

/** How many parts `path` has, if `asked` starts with all of them, and otherwise -1. */
export function matchingDepth(path: readonly string[], asked: readonly string[]): number {
  return path.every((part, index) => part === asked[index]) ? path.length : -1;
}

/** The strict rule: an entry's addresses that state exactly this scheme, host and port. */
export function addressesAt(origin: string, { fields }: Entry): Address[] {
  return urlsOf(fields).flatMap((url) => parseAddress(url) ?? [])
    .filter((address) => address.origin === origin);
}

/** Whether any page could get this entry. */
export function hasSite({ fields }: Entry): boolean {
  return urlsOf(fields).some((url) => parseAddress(withScheme(url)) !== undefined);
}

/** Matches every line of a vault that could name this origin, so that no other need be parsed. */
export function mayNameOrigin(origin: string): RegExp {
  const { hostname } = new URL(origin);
  // An IP address can be spelled in too many ways.
  if (IP_ADDRESS.test(hostname)) return /^/;
  const wholeName = `(?<![a-z\\d.-])${RegExp.escape(hostname)}`;
  return new RegExp(`${wholeName}|${UNUSUAL_HOST.source}`, "i");
}

/** Entries by the hosts of their URLs, so that a look-up takes no longer in a large vault. */
export class SiteIndex {
  readonly #sitesByHost = new Map<string, Site[]>();
  readonly #domainOf: DomainOf;

  private constructor(entries: readonly Entry[], domainOf: DomainOf) {
    this.#domainOf = domainOf;
    entries.forEach((entry, position) => {
      for (const url of urlsOf(entry.fields)) {
        const address = parseAddress(withScheme(url));
        if (address) this.#add({ entry, position, address });
      }
    });
  }

  /** Indexes the entries as they are now. Only this loads the list of public suffixes. */
  static async of(entries: readonly Entry[]): Promise<SiteIndex> {
    const { getDomain } = await import("npm:tldts@7.6.9");
    // The list's "private" part has the suffixes under which anyone gets a name, such as github.io.
    const options = { allowPrivateDomains: true, extractHostname: false };
    return new SiteIndex(entries, (host) => getDomain(host, options));
  }

  /**
   * The entries that fit a page, each once. The closest host comes first, and then the longest
   * matching path. One of an entry's URLs must have:
   *
   * - the page's host or a parent of it, a leading `www.` aside;
   * - the page's port, where the usual ports of http and https count as one;
   * - the page's scheme, or http for an https page.
   */
  entriesFor(pageUrl: string): Entry[] {
    const page = parseAddress(pageUrl);
    // A file is on no site, even if its URL names a host.
    if (page === undefined || page.scheme === "file") return [];
    const pagePath = pathParts(page.path);
    const ranked = this.#hostsFor(withoutFinalDot(page.host)).flatMap((hosts) =>
      hosts.flatMap((host) => this.#sitesByHost.get(host) ?? [])
        .filter(({ address }) => fitsPort(address, page) && fitsScheme(address, page))
        .map((site) => ({ ...site, depth: matchingDepth(pathParts(site.address.path), pagePath) }))
        .sort((a, b) => b.depth - a.depth || a.position - b.position)
    );
    return [...new Set(ranked.map(({ entry }) => entry))];
  }

  /** The entries that fit the URL in a search, if it has one, and hold its other words. */
  search(query: string, notes = false): Entry[] {
    const url = urlIn(query);
    return url ? findEntries(this.entriesFor(url), query.replace(url, ""), notes) : [];
  }

  /** The hosts whose entries fit a page's host, closest first, in groups that are equally close. */
  #hostsFor(host: string): string[][] {
    const labels = host.split(".");
    const domain = IP_ADDRESS.test(host) || labels.includes("") ? null : this.#domainOf(host);
    if (domain === null) return [[host]];
    // The parents end at the domain, since what is above it is shared with strangers.
    const hosts = labels.map((_, index) => labels.slice(index).join("."))
      .filter((parent) => parent.length >= domain.length);
    if (labels[0] === "www" && host !== domain) hosts.shift();
    return hosts.map((parent) => [parent, `www.${parent}`]);
  }

  #add(site: Site): void {
    const host = withoutFinalDot(site.address.host);
    const sites = this.#sitesByHost.get(host);
    if (sites) sites.push(site);
    else this.#sitesByHost.set(host, [site]);
  }
}

function urlsOf(fields: Fields): string[] {
  return Object.keys(fields).filter((field) => URL_FIELD.test(field)).map((field) => fields[field]);
}

/**
 * An entry's URL, with https if it starts with its host. A mail address, a `mailto:` link or a bare
 * path is left as it is: behind `https://`, a part of it would be read as a host.
 */
function withScheme(url: string): string {
  const text = url.trim();
  return SCHEME.test(text) || /^([/\\]|[^/?#]*@)/.test(text) ? text : `https://${text}`;
}

function fitsPort(stored: Address, page: Address): boolean {
  if (stored.port === page.port) return true;
  return isWeb(page) && USUAL_PORTS.includes(stored.port) && USUAL_PORTS.includes(page.port);
}

function fitsScheme(stored: Address, page: Address): boolean {
  return stored.scheme === page.scheme || (stored.scheme === "http" && page.scheme === "https");
}

function isWeb({ scheme }: Address): boolean {
  return scheme === "http" || scheme === "https";
}

/** `example.org.` is the same host as `example.org`. */
function withoutFinalDot(host: string): string {
  return host.endsWith(".") ? host.slice(0, -1) : host;
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
