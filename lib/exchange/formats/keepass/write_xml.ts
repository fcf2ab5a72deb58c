// Writes the XML inside a KDBX export.

import {
  earlierStates,
  type EntryRecord,
  FILE_PREFIX,
  filesOf,
  type State,
  withoutFiles,
} from "../../../entries/mod.ts";
import { toLittleEndian } from "../../containers/byte_reader.ts";
import { hyphenate } from "../../naming.ts";
import {
  CORRECTIONS,
  correctionsFor,
  SECONDS_BEFORE_1970,
  stringsOfFields,
  xmlSafe,
} from "./fields.ts";
import { hash } from "./kdbx_format.ts";

/**
 * The folders at the start of a name. `https://host` has none, and the depth is bounded for XML.
 */
const FOLDERS = /^(?:[^/]+\/(?=[^/])){0,32}/;
/** The strings that KeePass apps show without a mask. */
const UNMASKED_STRINGS = /^(Title|UserName|URL|Notes|KP2A_URL_\d+)$/;
const BIN = { name: "Recycle Bin", icon: "43" };

/** An entry to export, with the name that tuck lists it under. */
export interface Exported {
  readonly id: string;
  readonly name: string;
  readonly record: EntryRecord;
}

interface Group {
  readonly groups: Map<string, Group>;
  readonly entries: (Exported & { readonly leaf: string })[];
}

/** Writes entries as KeePass's XML, in pieces, and gathers their files. */
export class KeePassDocument {
  /** The content of each file in base64, and the number by which entries refer to it. */
  readonly files = new Map<string, number>();
  readonly #protect: (bytes: Uint8Array) => Uint8Array;

  constructor(protect: (bytes: Uint8Array) => Uint8Array) {
    this.#protect = protect;
  }

  /** The document. Removed entries are in its recycle bin. */
  *write(entries: readonly Exported[]): Generator<string> {
    const [root, bin] = [false, true].map((removed) =>
      treeOf(entries.filter(({ record }) => record.state.removed === removed))
    );
    const hasBin = bin.entries.length + bin.groups.size > 0;
    yield '<?xml version="1.0" encoding="utf-8" standalone="yes"?>\n<KeePassFile>';
    yield tag(
      "Meta",
      tag("Generator", "tuck") + tag("DatabaseName", "tuck") +
        tag("RecycleBinEnabled", "True") + (hasBin ? tag("RecycleBinUUID", uuid("bin")) : "") +
        // Otherwise an app cuts the history short at its first save.
        tag("HistoryMaxItems", "-1") + tag("HistoryMaxSize", "-1"),
    );
    yield `<Root><Group>${tag("UUID", uuid("root")) + tag("Name", "tuck")}`;
    yield* this.#contents(root, "root");
    if (hasBin) {
      yield `<Group>${tag("UUID", uuid("bin")) + tag("Name", BIN.name) + tag("IconID", BIN.icon)}`;
      yield tag("EnableAutoType", "false") + tag("EnableSearching", "false");
      yield* this.#contents(bin, "bin");
      yield "</Group>";
    }
    yield "</Group></Root></KeePassFile>\n";
  }

  *#contents({ entries, groups }: Group, path: string): Generator<string> {
    for (const { id, leaf, record } of entries) {
      const earlier = earlierStates(record).reverse();
      const title = originalTitle(leaf, [record.state, ...earlier]);
      const version = (state: State): string => {
        const { title: _, ...untitled } = state.fields;
        return tag("UUID", uuid(`entry ${id}`)) +
          (title !== undefined
            ? this.#version(title, { ...state, fields: untitled })
            : this.#version(leaf, state));
      };
      yield `\n<Entry>${version(record.state)}<History>`;
      for (const state of earlier) yield tag("Entry", version(state));
      yield "</History></Entry>";
    }
    for (const [name, group] of groups) {
      yield `\n<Group>${tag("UUID", uuid(`${path}/${name}`)) + tag("Name", escape(name))}`;
      yield* this.#contents(group, `${path}/${name}`);
      yield "</Group>";
    }
  }

  #version(title: string, { fields, updated }: State): string {
    const seconds = Math.floor((updated === undefined ? Date.now() : Date.parse(updated)) / 1000);
    const time = toLittleEndian(seconds + SECONDS_BEFORE_1970, 8).toBase64();
    let xml = tag(
      "Times",
      tag("CreationTime", time) + tag("LastModificationTime", time) + tag("Expires", "False"),
    );

    const text = withoutFiles(fields);
    const strings = stringsOfFields(title, text);
    for (const [key, value] of strings) {
      xml += tag("String", tag("Key", escape(key)) + this.#value(key, value));
    }
    for (const { name } of filesOf(fields)) {
      const content = fields[FILE_PREFIX + name];
      if (!this.files.has(content)) this.files.set(content, this.files.size);
      xml += tag("Binary", `${tag("Key", escape(name))}<Value Ref="${this.files.get(content)}"/>`);
    }
    const corrections = correctionsFor(text, strings);
    return corrections
      ? xml + tag("CustomData", tag("Item", tag("Key", CORRECTIONS) + tag("Value", corrections)))
      : xml;
  }

  #value(key: string, value: string): string {
    // A protected value is base64, so it can also hold the characters that XML cannot.
    const isPlainText = !/[^\n -\ufffd]|[\x7f-\x9f]/.test(value);
    if (UNMASKED_STRINGS.test(key) && isPlainText) return tag("Value", escape(value));
    const ciphertext = this.#protect(new TextEncoder().encode(value));
    return `<Value Protected="True">${ciphertext.toBase64()}</Value>`;
  }
}

/**
 * The title that an import made this name from, such as "My Bank" for `My-Bank`. It is exported as
 * the title only if importing it again would give the same name and `title` field in every version.
 */
function originalTitle(leaf: string, states: readonly State[]): string | undefined {
  const { title } = states[0].fields;
  if (title === undefined || !title.isWellFormed()) return undefined;
  const givesSameName = hyphenate(title) === leaf;
  const givesTitleField = title.normalize("NFC") !== leaf;
  const neverChanged = states.every(({ fields }) => fields.title === title);
  return givesSameName && givesTitleField && neverChanged ? title : undefined;
}

function treeOf(entries: readonly Exported[]): Group {
  const root: Group = { groups: new Map(), entries: [] };
  for (const entry of entries) {
    // If the name was made from a title with a slash in it, that slash does not end a folder.
    const title = hyphenate(entry.record.state.fields.title ?? "");
    const isTitled = title !== "" && `/${entry.name}`.endsWith(`/${title}`);
    const end = isTitled ? entry.name.length - title.length + 1 : undefined;
    const [path] = FOLDERS.exec(entry.name.slice(0, end))!;
    let group = root;
    for (const folder of path.split("/").slice(0, -1)) {
      if (!group.groups.has(folder)) group.groups.set(folder, { groups: new Map(), entries: [] });
      group = group.groups.get(folder)!;
    }
    group.entries.push({ ...entry, leaf: entry.name.slice(path.length) });
  }
  return root;
}

/** The same in every export, so that a KeePass app can merge a later one into an earlier one. */
function uuid(identity: string): string {
  return hash("sha256", identity).subarray(0, 16).toBase64();
}

function tag(name: string, content: string): string {
  return `<${name}>${content}</${name}>`;
}

function escape(text: string): string {
  return xmlSafe(text).replace(/[&<>\r]/g, (char) => `&#${char.charCodeAt(0)};`);
}
