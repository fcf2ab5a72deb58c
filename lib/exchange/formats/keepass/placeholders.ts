// KeePass apps replace placeholders whenever a value is used: `{TITLE}` and `{S:pin}` stand for
// fields of the same entry, and `{REF:P@I:46C9…}` for the password (P) of the entry with that id
// (I).

import { MAX_FIELD_BYTES, MAX_FILE_BYTES } from "../../../base/mod.ts";
import type { Fields } from "../../../entries/mod.ts";
import { isSecret } from "../../../entries/search.ts";
import { type Draft, REFERENCE } from "../../draft.ts";

/** The field that each letter of a reference stands for. */
const REFERENCED_FIELDS: Readonly<Record<string, string>> = {
  T: "title",
  U: "username",
  P: "password",
  A: "url",
  N: "notes",
  I: "uuid",
};
const OWN_FIELDS = Object.values(REFERENCED_FIELDS);
/** Those that depend on the time, the machine or the app, which no stored value can stand for. */
const DYNAMIC = "TOTP|TIMEOTP|HMACOTP|PICKCHARS|PICKFIELD|NEWPASSWORD|PASSWORD_ENC|CLIPBOARD|" +
  "(?:DT|DB|ENV|GROUP)_[A-Z_]+|GROUP|BASE|APPDIR|FIREFOX|GOOGLECHROME|EDGE|TAB|ENTER";
/** Those that take an argument, which may hold further placeholders. */
const WITH_ARGUMENT = "S|C|REF|URL|BASE|CMD|PICKCHARS|NEWPASSWORD|T-CONV|T-REPLACE-RX";
/** Other text in braces is left alone by KeePass, and is common in generated passwords. */
const PLACEHOLDER = new RegExp(
  `\\{(?:(?:${OWN_FIELDS.join("|")}|${DYNAMIC})\\}|(?:${WITH_ARGUMENT}):[^{}]*[{}])`,
  "gi",
);
/** A URL whose scheme and host every KeePass app reads alike. */
const PLAIN_URL = /^([a-z]+):\/\/(?:[\w.:%-]+@)?([a-z\d.-]+)(?::\d+)?(?:[/?#]|$)/;
const MAX_DEPTH = 10;

/** A value that a placeholder stands for. */
export interface Value {
  readonly text: string;
  /** Whether it must stay out of a name, a username and a URL, which are shown unmasked. */
  readonly isSecret: boolean;
}

/** An entry at one time. */
export interface Titled extends Pick<Draft, "title" | "fields" | "warnings"> {
  /** In base64. */
  readonly uuid?: string;
  /** Its strings, by KeePass's name for each, for `{S:name}`. */
  readonly strings?: ReadonlyMap<string, Value>;
  /** The fields that tuck exported, in which braces are only text. */
  readonly literal?: readonly string[];
}

/** Whether KeePass would replace some part of the text. */
export function isExpanded(text: string): boolean {
  return text.includes("{") && text.search(PLACEHOLDER) >= 0;
}

/** Whether KeePass would replace some part of an entry's title or values. */
export function hasPlaceholder({ title, fields }: Titled): boolean {
  return isExpanded(title) || Object.values(fields).some(isExpanded);
}

/** Resolves the placeholders in the entries of one database. */
export class Placeholders {
  readonly #targets: Titled[] = [];
  /** For each field that was searched, the entries that have each value. */
  readonly #indexes = new Map<string, Map<string, Titled[]>>();
  /** How much more text may be inserted. Nested placeholders could otherwise grow exponentially. */
  #room = MAX_FILE_BYTES;

  /** Adds an entry that others may refer to. All are added before any is resolved. */
  add({ uuid, title, fields, strings }: Titled): void {
    this.#targets.push({ uuid, title, fields, strings });
  }

  /**
   * The entry with its placeholders replaced. A value stays unchanged, with a warning, if any
   * placeholder in it fails.
   */
  resolve<T extends Titled>(entry: T): T {
    const warnings = [...entry.warnings ?? []];
    const resolved = (field: string, value: string): string => {
      const text = this.#expand(entry, field, value);
      // The collector warns of a reference, in the export of any manager.
      if (text === undefined && value.search(REFERENCE) < 0) {
        warnings.push(`its ${field} has a KeePass placeholder in braces, which is kept as text`);
      }
      return text ?? value;
    };
    const title = resolved("title", entry.title);
    const fields: Fields = Object.fromEntries(
      Object.entries(entry.fields).map(([field, value]) => [field, resolved(field, value)]),
    );
    return { ...entry, title, fields, warnings };
  }

  /** The value of a field with every placeholder replaced, or undefined if one cannot be. */
  #expand(entry: Titled, field: string, value: string): string | undefined {
    if (entry.literal?.includes(field)) return value;
    // The result must also fit in a field, at up to three bytes a character.
    const minRoom = Math.max(0, this.#room - MAX_FIELD_BYTES / 3 + value.length);
    let hasFailed = false;
    const expand = (text: string, owner: Titled, depth: number): string =>
      text.replace(PLACEHOLDER, (placeholder) => {
        if (hasFailed) return "";
        const found = this.#lookUp(placeholder, owner);
        const unmasksSecret = found?.isSecret && !isSecret(field);
        const isTooLarge = depth === MAX_DEPTH || this.#room - (found?.text.length ?? 0) < minRoom;
        if (found === undefined || unmasksSecret || isTooLarge) {
          hasFailed = true;
          return "";
        }
        this.#room -= found.text.length;
        return expand(found.text, found.owner, depth + 1);
      });
    const expanded = expand(value, entry, 0);
    return hasFailed ? undefined : expanded;
  }

  /** What a placeholder in a value of `entry` stands for, and the entry which that belongs to. */
  #lookUp(placeholder: string, entry: Titled): (Value & { owner: Titled }) | undefined {
    const [, wanted, searched, sought] = /^\{REF:(\w)@(\w):(.*)\}$/is.exec(placeholder) ?? [];
    const owner = wanted ? this.#find(REFERENCED_FIELDS[searched.toUpperCase()], sought) : entry;
    if (owner === undefined || !placeholder.endsWith("}")) return undefined;
    const value = wanted
      ? standardValue(owner, REFERENCED_FIELDS[wanted.toUpperCase()])
      : ownValue(owner, placeholder.slice(1, -1));
    return value && { ...value, owner };
  }

  /** KeePass apps differ on partial and repeated matches, so only a unique, exact match counts. */
  #find(field: string | undefined, sought: string): Titled | undefined {
    if (field === undefined) return undefined;
    if (!this.#indexes.has(field)) {
      this.#indexes.set(field, Map.groupBy(this.#targets, (target) => textOf(target, field)));
    }
    const found = this.#indexes.get(field)!.get(field === "uuid" ? sought.toUpperCase() : sought);
    return found?.length === 1 && sought !== "" ? found[0] : undefined;
  }
}

/** What `{name}` stands for in an entry. Undefined where KeePass apps do not agree on that. */
function ownValue(entry: Titled, name: string): Value | undefined {
  if (/^S:/i.test(name)) return entry.strings?.get(name.slice("S:".length));
  const field = name.toLowerCase();
  if (OWN_FIELDS.includes(field) && field !== "uuid") return standardValue(entry, field);
  const [, scheme, host] = PLAIN_URL.exec(textOf(entry, "url")) ?? [];
  const text = field === "url:host" ? host : field === "url:scm" ? scheme : undefined;
  return text === undefined ? undefined : { text, isSecret: false };
}

function standardValue(entry: Titled, field: string | undefined): Value | undefined {
  return field === undefined
    ? undefined
    : { text: textOf(entry, field), isSecret: isSecret(field) };
}

function textOf({ uuid = "", title, fields }: Titled, field: string): string {
  if (field !== "uuid") return field === "title" ? title : fields[field] ?? "";
  const isUuid = /^[A-Za-z\d+/]{22}==$/.test(uuid);
  return isUuid ? Uint8Array.fromBase64(uuid).toHex().toUpperCase() : "";
}
