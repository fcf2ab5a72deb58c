import { utf8Text } from "../../../base/mod.ts";
import type { Collector } from "../../collector.ts";
import { fromLittleEndian } from "../../containers/byte_reader.ts";
import { decompress } from "../../containers/compression.ts";
import { asciiCodes } from "../../containers/text.ts";
import { childOf, childrenOf, type Element, walkXml } from "../../containers/xml.ts";
import { readDate } from "../../dates.ts";
import type { Draft, DraftVersion } from "../../draft.ts";
import { MAX_ENTRIES } from "../../source.ts";
import { applyCorrections, CORRECTIONS, fieldsOfStrings, SECONDS_BEFORE_1970 } from "./fields.ts";
import { hasPlaceholder, Placeholders, type Titled, type Value } from "./placeholders.ts";

/** The children of a group that stay in memory while the group's entries are read. */
const GROUP_PROPERTIES = ["UUID", "Name", "Notes"];

type Version = DraftVersion & Titled & Pick<Draft, "hasPasskey">;

/** What the XML inside a KDBX file needs from the rest of that file. */
export interface Container {
  /** Decrypts the next protected value. They share one stream, in the order of the document. */
  unprotect(bytes: Uint8Array): Uint8Array;
  /** The attachments, which entries refer to by position. */
  readonly files: readonly Uint8Array[];
  /** The hash of its header, which version 3 repeats in the XML. */
  readonly headerHash?: string;
}

/** Reads the XML export of KeePass 2 or KeePassXC. */
export function read(xml: Uint8Array, collector: Collector): string {
  readDocument(xml, collector);
  return "KeePass XML";
}

/** Reads KeePass's XML, on its own or from within a database. */
export function readDocument(xml: Uint8Array, collector: Collector, container?: Container): void {
  if (xml.length > MAX_ENTRIES * "<Entry/>".length) {
    collector.source.checkEntryCount(countEntries(xml));
  }
  const reader = new DocumentReader(collector, container);
  let isKeePass = false;
  walkXml(xml, collector.source, (element, ancestors) => {
    isKeePass = (ancestors[0] ?? element).name === "KeePassFile";
    return isKeePass && reader.closed(element, ancestors);
  });
  if (!isKeePass) {
    throw collector.source.error(
      "this XML is not from KeePass 2",
      "export as KeePass XML (2.x) or CSV",
    );
  }
  reader.finish();
}

/** The entries outside any history, counted without parsing. */
function countEntries(xml: Uint8Array): number {
  const [entry, history, endOfHistory] = ["<Entry", "<History>", "</History>"].map(asciiCodes);
  const isAt = (at: number, tag: number[]): boolean => tag.every((byte, i) => xml[at + i] === byte);
  let [count, inHistory] = [0, false];
  for (let at = 0; at < xml.length; at++) {
    if (xml[at] !== entry[0]) continue;
    if (inHistory) inHistory = !isAt(at, endOfHistory);
    else if (isAt(at, entry)) count++;
    else inHistory = isAt(at, history);
  }
  return count;
}

class DocumentReader {
  readonly #collector: Collector;
  readonly #container?: Container;
  /** Each attachment in base64, by its id. */
  readonly #files: Map<string, string>;
  readonly #placeholders = new Placeholders();
  /** The entries with placeholders, which may refer to an entry later in the file. */
  readonly #waiting: [place: string, draft: Draft, history: Version[]][] = [];
  #recycleBinId?: string;
  /** Whether no KeePass app has saved the file, so that nobody meant braces as a placeholder. */
  #isFromTuck = false;

  constructor(collector: Collector, container?: Container) {
    this.#collector = collector;
    this.#container = container;
    this.#files = new Map(container?.files.map((bytes, id) => [String(id), bytes.toBase64()]));
  }

  /** Handles an element that has ended. Returns whether it must stay in memory. */
  closed(element: Element, ancestors: readonly Element[]): boolean {
    const { name } = element;
    const parent = ancestors.at(-1);
    this.#decodeText(element, parent);
    if (parent?.name === "Meta") this.#readSetting(element);
    if (name === "Entry" && parent?.name !== "History") {
      this.#addEntry(element, ancestors);
      return false;
    }
    if (name === "Group" && childOf(element, "Notes")?.text.trim()) {
      const path = this.#locate([...ancestors, element]).folders.join("/") || "the root group";
      this.#collector.source.warn(`${path}: the notes of the group itself were left out`);
    }
    if (parent?.name === "Group") return GROUP_PROPERTIES.includes(name) && !childOf(parent, name);
    return ancestors.some(({ name }) => name === "Entry");
  }

  /** Decodes an attachment or a protected value. Every one must be decoded, in document order. */
  #decodeText(element: Element, parent: Element | undefined): void {
    if (element.name === "Binary" && parent?.name === "Binaries") {
      this.#files.set(element.attributes.ID, this.#bytesOf(element).toBase64());
    } else if (element.name === "Value" && parent?.name === "Binary") {
      element.text = this.#bytesOf(element).toBase64();
    } else if (isTrue(element.attributes.Protected)) {
      element.text = utf8Text(this.#bytesOf(element)) ??
        this.#refuse(element, "a value is damaged");
    }
  }

  /** Adds the entries that waited for the end of the file. */
  finish(): void {
    for (const [place, draft, versions] of this.#waiting) {
      const history = versions.map((old) => this.#placeholders.resolve(old));
      this.#collector.add(place, { ...this.#placeholders.resolve(draft), history });
    }
  }

  #readSetting(element: Element): void {
    const text = element.text.trim();
    if (element.name === "Generator") this.#isFromTuck = text === "tuck";
    // An id of zeros, which is all "A" in base64, means that there is no recycle bin.
    if (element.name === "RecycleBinUUID" && /[^A=]/.test(text)) this.#recycleBinId = text;
    const expected = this.#container?.headerHash;
    if (element.name === "HeaderHash" && text && expected && text !== expected) {
      this.#refuse(element, "the database's header was altered");
    }
  }

  /**
   * The folders of an entry, without the root group and the recycle bin, and whether it is in the
   * bin.
   */
  #locate(ancestors: readonly Element[]): { folders: string[]; removed: boolean } {
    const groups = ancestors.filter(({ name }) => name === "Group");
    const bin = groups.findIndex((group) =>
      this.#recycleBinId && childOf(group, "UUID")?.text.trim() === this.#recycleBinId
    );
    const folders = groups.slice(Math.max(bin, 0) + 1).map((group) =>
      childOf(group, "Name")?.text ?? ""
    );
    return { folders, removed: bin > 0 };
  }

  #addEntry(entry: Element, ancestors: readonly Element[]): void {
    const current = this.#readVersion(entry);
    const history = childrenOf(childOf(entry, "History"), "Entry").map((old) =>
      this.#readVersion(old)
    );
    const place = `line ${entry.line}`;
    const draft = { ...this.#locate(ancestors), ...current };
    this.#placeholders.add(current);
    const waits = !this.#isFromTuck && [current, ...history].some(hasPlaceholder);
    if (waits) this.#waiting.push([place, draft, history]);
    else this.#collector.add(place, { ...draft, history });
  }

  #readVersion(entry: Element): Version {
    const pairs = pairsOf(childrenOf(entry, "String"));
    const strings = new Map(pairs);
    if (strings.size < pairs.length) this.#refuse(entry, "the entry has two fields of one name");

    const fields = fieldsOfStrings(strings);
    fields.add("url", childOf(entry, "OverrideURL")?.text);
    fields.add("tags", childOf(entry, "Tags")?.text);
    const times = childOf(entry, "Times");
    if (isTrue(childOf(times, "Expires")?.text)) {
      fields.add("expires", readTime(childOf(times, "ExpiryTime"))?.toISOString());
    }
    const customData = pairsOf(childrenOf(childOf(entry, "CustomData"), "Item"));
    const corrections = customData.find(([key]) => key === CORRECTIONS)?.[1];
    const corrected = applyCorrections(fields.toFields(), corrections);
    const version: Version = {
      ...corrected,
      uuid: childOf(entry, "UUID")?.text.trim(),
      title: strings.get("Title") ?? "",
      hasPasskey: strings.has("KPEX_PASSKEY_PRIVATE_KEY_PEM"),
      files: childrenOf(entry, "Binary").map((file) => {
        const value = childOf(file, "Value");
        const id = value?.attributes.Ref;
        const base64 = id === undefined ? value?.text : this.#files.get(id);
        return { name: childOf(file, "Key")?.text ?? "", base64 };
      }),
      updated: readTime(childOf(times, "LastModificationTime")),
    };
    // Every entry stays in memory for references, so its strings are kept only where needed.
    return hasPlaceholder(version) ? { ...version, strings: valuesOf(entry) } : version;
  }

  #bytesOf(element: Element): Uint8Array {
    const isProtected = isTrue(element.attributes.Protected);
    if (isProtected && !this.#container) {
      throw this.#collector.source.errorAt(
        `line ${element.line}`,
        "the value is still encrypted",
        "import the .kdbx itself",
      );
    }
    let bytes: Uint8Array;
    try {
      bytes = Uint8Array.fromBase64(element.text);
    } catch {
      return this.#refuse(element, "a value is damaged");
    }
    if (isProtected) bytes = this.#container!.unprotect(bytes);
    return isTrue(element.attributes.Compressed) && bytes.length > 0
      ? decompress(bytes, "gzip", this.#collector.source)
      : bytes;
  }

  #refuse({ line }: Element, problem: string): never {
    throw this.#collector.source.errorAt(`line ${line}`, problem);
  }
}

function pairsOf(elements: Element[]): [key: string, value: string][] {
  const textOf = (pair: Element, name: string): string => childOf(pair, name)?.text ?? "";
  return elements.map((pair) => [textOf(pair, "Key"), textOf(pair, "Value")]);
}

/** An entry's strings. A custom one is secret if KeePass masks it. */
function valuesOf(entry: Element): Map<string, Value> {
  return new Map(
    childrenOf(entry, "String").map((string) => {
      const key = childOf(string, "Key")?.text ?? "";
      const value = childOf(string, "Value");
      const isMasked = isTrue(value?.attributes.Protected ?? value?.attributes.ProtectInMemory);
      const isSecret = isMasked || ["Password", "Notes", "otp"].includes(key);
      return [key, { text: value?.text ?? "", isSecret }];
    }),
  );
}

function isTrue(text: string | undefined): boolean {
  return text?.toLowerCase() === "true";
}

/** A time is ISO text, or in KDBX 4 a number of seconds as eight bytes in base64. */
function readTime(element: Element | undefined): Date | undefined {
  const text = element?.text.trim() ?? "";
  if (!/^[A-Za-z\d+/]{11}=$/.test(text)) return readDate(text);
  return readDate(fromLittleEndian(Uint8Array.fromBase64(text)) - SECONDS_BEFORE_1970);
}
