// What each manager's CSV does its own way. docs/moving-in.md says what each was checked against.

import type { Cell, Meaning } from "./columns.ts";
import * as packed from "./packed_cells.ts";
import type { FieldList } from "../../field_list.ts";

/** One manager's CSV. */
export interface Dialect {
  readonly format: string;
  /** Headings that tell it from the others. Any one of these sets will do. */
  readonly marks: readonly string[];
  /** Whether the header has the marks and nothing else. */
  readonly exact?: boolean;
  /** Its own sense of some headings. */
  readonly meanings?: Readonly<Record<string, Meaning>>;
  /** Whether a quote in a cell is `\"`, and a backslash `\\`. */
  readonly backslashes?: boolean;
  /** Whether a row goes on past the header, with a field in each further cell. */
  readonly spills?: boolean;
  /** Whether a row is something other than an entry. */
  readonly skips?: (cell: Cell) => boolean;
  /** The addresses in a cell. */
  readonly urls?: (text: string) => string[];
  /** The folders in a cell, outermost first. */
  readonly folders?: (text: string, cell: Cell) => string[];
  /** Whether paths begin with the database's own group, which is no folder. */
  readonly root?: RegExp;
  /** Adds what is packed into cells. `spilled` are those from the header's last column on. */
  readonly unpack?: (fields: FieldList, cell: Cell, spilled: readonly string[]) => void;
  /** A value that the manager may have altered, and the warning for it. */
  readonly doubt?: readonly [RegExp, string];
}

/** Any CSV file that is none of the others. */
export const ANY_OTHER: Dialect = { format: "CSV", marks: [] };

/** Enpass 5 has no columns: a row is a title, pairs of a label and a value, and a note. */
export const ENPASS: Dialect = { format: "Enpass CSV", marks: ["title field value"], spills: true };

const DIALECTS: readonly Dialect[] = [
  ENPASS,
  {
    format: "CSV",
    marks: ["name url username password note totp fields", "tuckguarded"],
    // tuck's own, whose values come back exactly.
    urls: (text) => [text],
  },
  { format: "Chrome CSV", marks: ["name url username password note"], exact: true },
  {
    format: "Firefox CSV",
    marks: ["httprealm formactionorigin"],
    meanings: { guid: "skip", timecreated: "skip", timelastused: "skip" },
    // The browser's own keys for syncing.
    skips: (cell) => cell("url") === "chrome://FirefoxAccounts",
  },
  {
    format: "Apple CSV",
    marks: ["title url username password notes otpauth"],
    exact: true,
    // A site for which the answer was "never for this website".
    skips: (cell) => /^Passwords\snot\ssaved$/.test(cell("username")) && !cell("password").trim(),
  },
  { format: "1Password CSV", marks: ["title password otpauth archived"] },
  {
    format: "Bitwarden CSV",
    marks: ["loginuri loginpassword"],
    meanings: { type: "skip", reprompt: "skip", fields: "own" },
    folders: (text, cell) => (cell("folder") || text.split(",")[0]).split("/"),
    urls: (text) => text.split(/,(?=[a-z][a-z\d+.-]*:\/\/|[\w-]+\.[a-z]{2})/i),
    unpack: packed.bitwarden,
  },
  {
    format: "LastPass CSV",
    marks: ["grouping extra"],
    skips: (cell) => cell("url") === "http://group" && !cell("password") && !cell("extra"),
    // The address of a secure note, and of a site without one.
    urls: (text) => text === "http://sn" || text === "http://" ? [] : [text],
    folders: (text) => text === "(none)" ? [] : text.split(/[\\/]/),
    unpack: packed.lastPass,
    doubt: [
      /&(amp|lt|gt|quot|#\d+|#x[\da-f]+);/i,
      "has an HTML escape such as &amp;, which LastPass may have put there; it is stored as it is",
    ],
  },
  {
    format: "KeePassXC CSV",
    marks: ["group title icon lastmodified"],
    meanings: { icon: "skip", created: "skip" },
    root: /^/,
  },
  { format: "KeePassX CSV", marks: ["group title password"], root: /^(Root|Passwords)$/ },
  {
    format: "KeePass CSV",
    marks: ["account loginname password website comments"],
    backslashes: true,
  },
  {
    format: "Dashlane CSV",
    marks: [
      "username2 username3 password",
      "ccnumber accountholder",
      "number placeofissue",
      "ssid passphrase",
    ],
  },
  { format: "Dashlane CSV", marks: ["title note", "title note category"], exact: true },
  {
    format: "Dashlane CSV",
    marks: ["itemname addressdoorcode"],
    // Here a title is "Dr" or "Ms".
    meanings: { title: "field", email: "field" },
  },
  {
    format: "NordPass CSV",
    marks: ["password cardholdername cardnumber", "password type customfields"],
    meanings: { type: "skip", additionalurls: "own", email: "field" },
    skips: (cell) => cell("type") === "folder",
    unpack: packed.nordPass,
  },
  {
    format: "Proton Pass CSV",
    marks: ["password createtime modifytime", "password email totp vault"],
    meanings: { type: "skip", createtime: "skip", autofillurls: "own", note: "own" },
    urls: (text) => text.split(", "),
    unpack: packed.protonPass,
  },
  {
    format: "RoboForm CSV",
    marks: ["rffields", "rffieldsv2"],
    meanings: { matchurl: "skip", rffields: "own", rffieldsv2: "own" },
    spills: true,
    unpack: packed.roboForm,
    doubt: [
      /^'[=+\-@']/,
      "begins with a ', which RoboForm may have put there; it is stored as it is",
    ],
  },
  {
    format: "Buttercup CSV",
    marks: ["groupid groupname password"],
    meanings: { type: "skip", groupid: "skip", groupparent: "skip", id: "skip" },
    skips: (cell) => cell("type") === "group",
  },
];

/** The dialect whose header has these words, if there is one. */
export function dialectOf(words: readonly string[]): Dialect | undefined {
  return DIALECTS.find(({ marks, exact }) =>
    marks.map((set) => set.split(" ")).some((set) =>
      set.every((word) => words.includes(word)) && (!exact || set.length === words.length)
    )
  );
}
