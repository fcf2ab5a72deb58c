// What each manager's CSV does its own way. docs/moving-in.md says what each was checked against.

import type { Syntax } from "../../containers/csv_layout.ts";
import type { FieldList } from "../../field_list.ts";
import type { Cell, Meaning } from "./columns.ts";
import { unescapeKeePass } from "./keepass_escapes.ts";
import * as packed from "./packed_cells.ts";

/** One manager's CSV. */
export interface Dialect extends Syntax {
  /** Its name in the report. */
  readonly format: string;
  /** Sets of headings, separated by spaces. A header with all of any one set is of this dialect. */
  readonly signatures: readonly string[];
  /** Whether the header must have no headings besides those of the signature. */
  readonly exact?: boolean;
  /** The headings that have a meaning of their own in this dialect. */
  readonly meanings?: Readonly<Record<string, Meaning>>;
  /**
   * Whether a row is something other than an entry, such as a folder. `filled` counts its values.
   */
  readonly skips?: (cell: Cell, filled: number) => boolean;
  /** Splits a cell into URLs. */
  readonly urls?: (text: string) => string[];
  /** Splits a cell into folders, outermost first. */
  readonly folders?: (text: string, cell: Cell) => string[];
  /** Matches the name of the database's root group, which starts every path but is no folder. */
  readonly rootGroup?: RegExp;
  /** Matches the name of the outermost folder that holds deleted entries. */
  readonly recycleBin?: RegExp;
  /** The headings of a row's folder id, and in a folder's own row, of its name and its parent. */
  readonly folderTree?: { readonly id: string; readonly name: string; readonly parent: string };
  /** Whether its values may hold KeePass's placeholders, such as `{TITLE}`. */
  readonly hasPlaceholders?: boolean;
  /** Adds the fields in the `packed` cells. `lastCells` start at the header's last column. */
  readonly unpack?: (fields: FieldList, cell: Cell, lastCells: readonly string[]) => void;
  /** Matches a value that the manager may have altered as it exported it. */
  readonly suspect?: { readonly pattern: RegExp; readonly warning: string };
}

/** Any CSV file that is none of the others. */
export const GENERIC: Dialect = { format: "CSV", signatures: [] };

/** Enpass 5 has no columns: a row is a title, pairs of a label and a value, and a note. */
export const ENPASS: Dialect = {
  format: "Enpass CSV",
  signatures: ["title field value"],
  hasExtraCells: true,
};

/** Keeper has no header, so it is known by `--columns`. Its custom fields follow in pairs. */
export const KEEPER: Dialect = {
  format: "CSV",
  signatures: [],
  hasExtraCells: true,
  extraCellsPairUp: true,
  folders: (text) => text.split(/[\\/]/),
  unpack: packed.keeper,
};

/** KeePassXC's CSV does not mark the bin, which has this name in the person's language. */
const KEEPASS_BIN = /^(Recycle Bin|Papierkorb|Corbeille|Papelera|Cestino|Prullenbak|Lixeira)$/;

const DIALECTS: readonly Dialect[] = [
  ENPASS,
  {
    format: "CSV",
    signatures: ["name url username password note totp fields", "tuckguarded"],
    // tuck's own, whose values come back exactly.
    urls: (text) => [text],
  },
  { format: "Chrome CSV", signatures: ["name url username password note"], exact: true },
  {
    format: "Firefox CSV",
    signatures: ["httprealm formactionorigin"],
    meanings: { guid: "skip", timecreated: "skip", timelastused: "skip" },
    // The browser's own keys for syncing.
    skips: (cell) => cell("url") === "chrome://FirefoxAccounts",
  },
  {
    format: "Apple CSV",
    signatures: ["title url username password notes otpauth"],
    exact: true,
    // A site for which the answer was "never for this website".
    skips: (cell) => /^Passwords\snot\ssaved$/.test(cell("username")) && !cell("password").trim(),
  },
  { format: "1Password CSV", signatures: ["title password otpauth archived"] },
  {
    format: "Bitwarden CSV",
    signatures: ["loginuri loginpassword"],
    meanings: { type: "skip", reprompt: "skip", fields: "packed" },
    folders: (text, cell) => (cell("folder") || text.split(",")[0]).split("/"),
    urls: (text) => text.split(/,(?=[a-z][a-z\d+.-]*:\/\/|[\w-]+\.[a-z]{2})/i),
    unpack: packed.bitwarden,
  },
  {
    format: "LastPass CSV",
    signatures: ["grouping extra"],
    skips: (cell) => cell("url") === "http://group" && !cell("password") && !cell("extra"),
    // LastPass writes these URLs for a secure note, and for a site that has no URL.
    urls: (text) => text === "http://sn" || text === "http://" ? [] : [text],
    folders: (text) => text === "(none)" ? [] : text.split(/[\\/]/),
    unpack: packed.lastPass,
    suspect: {
      pattern: /&(amp|lt|gt|quot|#\d+|#x[\da-f]+);/i,
      warning:
        "has an HTML escape such as &amp;, which LastPass may have put there; it is stored as it is",
    },
  },
  {
    format: "KeePassXC CSV",
    signatures: ["group title icon lastmodified"],
    meanings: { icon: "skip", created: "skip" },
    rootGroup: /^/,
    recycleBin: KEEPASS_BIN,
    hasPlaceholders: true,
  },
  {
    format: "KeePassX CSV",
    signatures: ["group title password"],
    rootGroup: /^(Root|Passwords)$/,
    recycleBin: KEEPASS_BIN,
    hasPlaceholders: true,
  },
  {
    format: "KeePass CSV",
    signatures: ["account loginname password website comments"],
    unescape: unescapeKeePass,
    hasPlaceholders: true,
  },
  {
    format: "Dashlane CSV",
    signatures: [
      "username2 username3 password",
      "ccnumber accountholder",
      "number placeofissue",
      "ssid passphrase",
    ],
  },
  { format: "Dashlane CSV", signatures: ["title note", "title note category"], exact: true },
  {
    format: "Dashlane CSV",
    signatures: ["itemname addressdoorcode"],
    // Here a title is "Dr" or "Ms".
    meanings: { title: "field", email: "field" },
  },
  {
    format: "NordPass CSV",
    signatures: ["password cardholdername cardnumber", "password type customfields"],
    meanings: { type: "skip", additionalurls: "packed", email: "field" },
    // The older form has no type. There, a folder's row has nothing but its name.
    skips: (cell, filled) => cell("type") === "folder" || (filled === 1 && cell("name") !== ""),
    unpack: packed.nordPass,
  },
  {
    format: "Proton Pass CSV",
    signatures: ["password createtime modifytime", "password email totp vault"],
    meanings: { type: "skip", createtime: "skip", autofillurls: "packed", note: "packed" },
    urls: (text) => text.split(", "),
    unpack: packed.protonPass,
  },
  {
    format: "RoboForm CSV",
    signatures: ["rffields", "rffieldsv2"],
    meanings: { matchurl: "skip", rffields: "packed", rffieldsv2: "packed" },
    hasExtraCells: true,
    unpack: packed.roboForm,
    suspect: {
      pattern: /^'[=+\-@']/,
      warning: "begins with a ', which RoboForm may have put there; it is stored as it is",
    },
  },
  {
    format: "Buttercup CSV",
    signatures: ["groupid groupname password"],
    meanings: {
      type: "skip",
      groupid: "folder",
      groupname: "skip",
      groupparent: "skip",
      id: "skip",
    },
    skips: (cell) => cell("type") === "group",
    folderTree: { id: "groupid", name: "groupname", parent: "groupparent" },
    recycleBin: /^Trash$/,
  },
  {
    format: "Zoho Vault CSV",
    signatures: ["secretdata customdata"],
    meanings: { secretdata: "packed", customdata: "packed", chambername: "folder" },
    unpack: packed.zoho,
  },
];

/** The dialect whose header has these words, if there is one. */
export function dialectOf(words: readonly string[]): Dialect | undefined {
  return DIALECTS.find(({ signatures, exact }) =>
    signatures.map((set) => set.split(" ")).some((set) =>
      set.every((word) => words.includes(word)) && (!exact || set.length === words.length)
    )
  );
}
