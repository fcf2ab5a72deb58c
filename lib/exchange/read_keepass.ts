import type { DatedFields } from "../entries/mod.ts";
import { type Collector, FieldList } from "./collector.ts";
import { readDate } from "./dates.ts";
import { keePassOtp } from "./keepass_otp.ts";
import { childOf, childrenOf, type Element, walkXml } from "./xml.ts";

const STANDARD_STRINGS = ["Title", "UserName", "Password", "URL", "Notes", "otp"];
/** Seconds from the year 1, where the binary dates of KDBX 4 begin, to 1970. */
const SECONDS_BEFORE_1970 = 62_135_596_800;

/** Reads the XML export of KeePass 2 or KeePassXC. */
export function readKeePass(text: string, collector: Collector): void {
  let isKeePass = false;
  walkXml(text, collector, (element, ancestors) => {
    isKeePass = (ancestors[0] ?? element).name === "KeePassFile";
    if (!isKeePass) return false;
    const groups = ancestors.filter(({ name }) => name === "Group");
    if (element.name === "Entry" && ancestors.at(-1)?.name !== "History") {
      addEntry(element, foldersOf(groups), collector);
      return false;
    }
    if (element.name === "Group" && childOf(element, "Notes")?.text.trim()) {
      const path = foldersOf([...groups, element]).join("/") || "the root group";
      collector.warn(`${path}: the notes of the group itself were left out`);
    }
    return element.name === "Name" || element.name === "Notes" ||
      ancestors.some(({ name }) => name === "Entry");
  });
  if (!isKeePass) {
    throw collector.error(
      undefined,
      "this XML is not from KeePass 2",
      "export as KeePass XML (2.x) or CSV",
    );
  }
}

/** The outermost group is the database itself, not a folder. */
function foldersOf(groups: readonly Element[]): string[] {
  return groups.slice(1).map((group) => childOf(group, "Name")?.text ?? "");
}

function addEntry(entry: Element, folders: string[], collector: Collector): void {
  const earlier = childrenOf(childOf(entry, "History"), "Entry");
  const { title, ...current } = readVersion(entry, collector);
  const history = earlier.map((old) => readVersion(old, collector));
  const name = collector.add(`line ${entry.line}`, { folders, title, ...current, history });

  const attachments = childrenOf(entry, "Binary").map((file) => childOf(file, "Key")?.text);
  if (attachments.length > 0) {
    collector.warn(
      `${name}: attachments were left out (${attachments.join(", ")}); save them from KeePass`,
    );
  }
  if (Object.values(current.fields).some((value) => /\{REF:\w@\w:/i.test(value))) {
    collector.warn(
      `${name}: a {REF:…} to another entry is kept as text, not as that entry's value`,
    );
  }
}

function readVersion(entry: Element, collector: Collector): DatedFields & { title: string } {
  const pairs = childrenOf(entry, "String").map((string): [string, string] => {
    const value = childOf(string, "Value");
    if (value?.attributes.Protected?.toLowerCase() === "true") {
      throw collector.error(
        `line ${value.line}`,
        "the value is still encrypted",
        "use KeePass's own XML export",
      );
    }
    return [childOf(string, "Key")?.text ?? "", value?.text ?? ""];
  });
  const strings = new Map(pairs);
  if (strings.size < pairs.length) {
    throw collector.error(
      `line ${entry.line}`,
      "the entry has two fields of one name",
      "export again",
    );
  }

  const fields = new FieldList();
  fields.add("username", strings.get("UserName"));
  fields.add("password", strings.get("Password"));
  fields.add("url", strings.get("URL"));
  fields.add("otp", keePassOtp(strings));
  fields.add("notes", strings.get("Notes"));
  for (const [key, value] of strings) {
    if (/^KP2A_URL(_\d+)?$/.test(key)) fields.add("url", value);
    else if (!STANDARD_STRINGS.includes(key)) fields.addCustom(key, value);
  }
  fields.add("url", childOf(entry, "OverrideURL")?.text);
  fields.add("tags", childOf(entry, "Tags")?.text);

  const times = childOf(entry, "Times");
  if (childOf(times, "Expires")?.text.toLowerCase() === "true") {
    fields.add("expires", readTime(childOf(times, "ExpiryTime"))?.toISOString());
  }
  return {
    title: strings.get("Title") ?? "",
    fields: fields.toFields(),
    updated: readTime(childOf(times, "LastModificationTime")),
  };
}

function readTime(element: Element | undefined): Date | undefined {
  const text = element?.text.trim() ?? "";
  if (!/^[A-Za-z\d+/]{11}=$/.test(text)) return readDate(text);
  const seconds = new DataView(Uint8Array.fromBase64(text).buffer).getBigInt64(0, true);
  return readDate(String(Number(seconds) - SECONDS_BEFORE_1970));
}
