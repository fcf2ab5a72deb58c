import {
  LimitError,
  longerThan,
  MAX_FILE_BYTES,
  MAX_NAME_LENGTH,
  WrongKeyError,
} from "../base/mod.ts";
import {
  checkValueSize,
  type DatedFields,
  type Fields,
  FILE_PREFIX,
  MAX_ATTACHMENT_BYTES,
  type RawLine,
} from "../entries/mod.ts";
import { OtpError, readOtp } from "../secrets/otp.ts";
import { FieldList, withField } from "./field_list.ts";
import { refers } from "./formats/keepass/references.ts";
import { hostOf, hyphenate, UNTITLED } from "./naming.ts";
import { type Import, type ImportedEntry, ImportError, type ReadImportOptions } from "./types.ts";

/** About what the largest vault holds. A file of tiny rows would otherwise exhaust the memory. */
export const MAX_ENTRIES = 1_000_000;
/** In all entries and their earlier versions, for the same reason. */
const MAX_FIELDS = 10_000_000;
/** Of one entry. Each takes longer to add than the one before. */
const MAX_VERSIONS = 10_000;
/** What the largest vault holds, since armor takes 65 bytes for 48. */
const MAX_PLAINTEXT_BYTES = MAX_FILE_BYTES * 48 / 65;
/** The least that a vault adds to the text of each entry, and of each field. */
const [ENTRY_BYTES, FIELD_BYTES] = [56, 5];
const PROGRESS_EVERY = 2000;

/** A file of an entry. It has no content if the export only mentions it. */
export interface Attachment {
  readonly name: string;
  readonly base64: string | undefined;
}

/** An entry at one time. */
export interface DraftVersion extends DatedFields {
  readonly files?: readonly Attachment[];
}

/** An earlier value of one field. */
export interface OldValue {
  readonly field: string;
  readonly value: string;
  /** When the next value replaced it. */
  readonly until?: Date;
}

/** An entry as another manager has it. */
export interface Draft extends DraftVersion {
  /** Its folders, outermost first. */
  readonly folders: readonly string[];
  readonly title: string;
  readonly removed?: boolean;
  /** Its past as whole versions, oldest first. */
  readonly history?: readonly DraftVersion[];
  /** Its past as single values, which begins at `created`. Undated ones are latest first. */
  readonly oldValues?: readonly OldValue[];
  readonly created?: Date;
  readonly hasPasskey?: boolean;
  /** What to say about it, after its name. */
  readonly warnings?: readonly string[];
}

/** Gathers what a reader finds in one export: names it, checks its limits and words its errors. */
export class Collector {
  readonly options: ReadImportOptions;
  /** How the columns of a CSV file were understood. */
  columns?: readonly string[];
  encrypted = false;
  /** How many more bytes may come out of compressed data. */
  roomToUnpack = MAX_FILE_BYTES;
  readonly #source: string;
  readonly #entries: ImportedEntry[] = [];
  readonly #lines: RawLine[] = [];
  readonly #warnings = new Set<string>();
  #fieldCount = 0;
  #size = 0;

  constructor(options: ReadImportOptions) {
    this.options = options;
    this.#source = options.source ?? "the export";
  }

  /** Adds the entry found at `place`, such as `row 14`. */
  add(place: string, draft: Draft): void {
    this.#makeRoom(place);
    const { folders, title, updated } = draft;
    const path = folders.map(hyphenate).filter((folder) => folder !== "");
    const leaf = hyphenate(title) || hyphenate(hostOf(draft.fields.url ?? "")) || UNTITLED;
    const name = [...path, leaf].join("/");
    if (longerThan(name, MAX_NAME_LENGTH)) {
      throw this.tooMuch(place, `the name is past the limit of ${MAX_NAME_LENGTH} characters`);
    }

    if ((draft.history ?? draft.oldValues ?? []).length > MAX_VERSIONS) {
      throw this.tooMuch(place, "the entry has more earlier versions than the limit of 10,000");
    }

    this.#size += name.length + ENTRY_BYTES;
    const folder = folders.filter((folder) => folder !== "").join("/");
    const titleIsAltered = title.trim() !== "" && title.normalize("NFC") !== leaf;
    let previous: Fields = {};
    const complete = (version: DraftVersion): Fields => {
      let fields = this.#withFiles(name, version);
      if (folder.normalize("NFC") !== path.join("/")) fields = withField(fields, "folder", folder);
      if (titleIsAltered) fields = withField(fields, "title", title);
      this.#checkFields(place, fields, previous);
      return previous = fields;
    };
    const history = (draft.history ?? this.#versionsOf(place, draft))
      ?.map((old) => ({ fields: complete(old), updated: old.updated }));
    const entry = { name, fields: complete(draft), updated, history };
    this.#entries.push(draft.removed ? { ...entry, removed: true } : entry);

    if (draft.hasPasskey) {
      this.warn(`${name}: its passkey is kept as a field, but tuck cannot sign in with it`);
    }
    for (const warning of draft.warnings ?? []) this.warn(`${name}: ${warning}`);
    if (refers(draft)) {
      this.warn(`${name}: a {REF:…} to another entry is kept as text, not as that entry's value`);
    }
    if (draft.fields.otp && !draft.removed) this.#checkOtp(name, draft.fields.otp);
  }

  /** Adds a line of a vault as it is. `fields` are those that it holds, if any. */
  addLine(place: string, line: RawLine, fields: Fields = {}): void {
    this.#makeRoom(place);
    this.#checkFields(place, fields, {});
    this.#lines.push(line);
  }

  /** Refuses a number of entries past the limit. Counting ahead spares reading them all. */
  checkCount(count: number, place?: string): void {
    if (count > MAX_ENTRIES) {
      throw this.tooMuch(place, "there are more entries than the limit of 1,000,000");
    }
  }

  /** Notes what was assumed or left behind. */
  warn(sentence: string): void {
    this.#warnings.add(sentence);
  }

  /** The password of an encrypted export. Check all that can be checked first. */
  async password(): Promise<string> {
    const { password, keyFile } = this.options;
    this.encrypted = true;
    if (password !== undefined) return typeof password === "string" ? password : await password();
    if (keyFile !== undefined) return "";
    throw this.error(undefined, "the export is encrypted", "give its password");
  }

  /** The error for a password or key that does not open the export. */
  wrongKey(what = "password", advice = "give the export's own password, not the vault's"): Error {
    return new WrongKeyError(`wrong ${what} for ${this.#source}`, {
      hint: `nothing was imported; ${advice}`,
    });
  }

  /** The error for a fault at `place`, or in the whole export. `problem` never quotes a value. */
  error(place: string | undefined, problem: string, advice = "export again"): ImportError {
    return new ImportError(`${this.#at(place)}: ${problem}`, {
      hint: `nothing was imported; ${advice}`,
    });
  }

  /** The error for something at `place` that is past a limit. */
  tooMuch(place: string | undefined, problem: string, advice?: string): LimitError {
    return new LimitError(`${this.#at(place)}: ${problem}`, {
      hint: `nothing was imported${advice ? `; ${advice}` : ""}`,
    });
  }

  /** All that was gathered. */
  finish(format: string): Import {
    const { columns, encrypted } = this;
    return {
      format,
      entries: this.#entries,
      lines: this.#lines,
      warnings: [...this.#warnings],
      ...(columns && { columns }),
      ...(encrypted && { encrypted }),
    };
  }

  #at(place: string | undefined): string {
    return place === undefined ? this.#source : `${this.#source}, ${place}`;
  }

  #makeRoom(place: string): void {
    const count = this.#entries.length + this.#lines.length;
    this.checkCount(count + 1, place);
    if (count > 0 && count % PROGRESS_EVERY === 0) this.options.onProgress?.(count);
  }

  /** Whole versions, oldest first, by undoing one old value after another. */
  #versionsOf(place: string, draft: Draft): DraftVersion[] | undefined {
    if (!draft.oldValues?.length) return undefined;
    this.#checkFieldCount(place, draft.oldValues.length * Object.keys(draft.fields).length);
    const olds = draft.oldValues.toSorted((a, b) => Number(b.until ?? 0) - Number(a.until ?? 0));
    let { fields } = draft;
    return olds.map(({ field, value }, index) => {
      this.#checkFieldCount(place, index * Object.keys(fields).length);
      fields = { ...fields, [field]: value };
      const updated = index + 1 < olds.length ? olds[index + 1].until : draft.created;
      return { fields, files: draft.files, updated };
    }).reverse();
  }

  #withFiles(entry: string, { fields, files }: DraftVersion): Fields {
    if (!files?.length) return fields;
    const all = new FieldList();
    for (const [field, value] of Object.entries(fields)) all.addExactly(field, value);
    for (const { name, base64 } of files) {
      const lost = (why: string): void =>
        this.warn(`${entry}: the file ${name} ${why}; save it from the other manager`);
      if (base64 === undefined) lost("is not in the export");
      else if (sizeOf(base64) > MAX_ATTACHMENT_BYTES) lost("is past the limit of 16 MiB");
      else all.addExactly(FILE_PREFIX + (name || "file"), base64);
    }
    return all.toFields();
  }

  #checkOtp(entry: string, secret: string): void {
    try {
      readOtp(secret);
    } catch (error) {
      if (!(error instanceof OtpError)) throw error;
      this.warn(`${entry}: ${error.message}; it is kept, but tuck makes no code from it`);
    }
  }

  #checkFieldCount(place: string, more: number): void {
    if (this.#fieldCount + more > MAX_FIELDS) {
      throw this.tooMuch(place, "there are more fields than the limit of 10,000,000");
    }
  }

  #checkFields(place: string, fields: Fields, previous: Fields): void {
    for (const [name, value] of Object.entries(fields)) {
      this.#fieldCount++;
      if (previous[name] === value) continue;
      if (longerThan(name, MAX_NAME_LENGTH)) {
        const problem = `a field's name is past the limit of ${MAX_NAME_LENGTH} characters`;
        throw this.tooMuch(place, problem);
      }
      checkValueSize(name, value, `${this.#at(place)}: a field`);
      // Entries can share a file or a folder's name, and so outgrow the export many times over.
      if ((this.#size += name.length + value.length + FIELD_BYTES) > MAX_PLAINTEXT_BYTES) {
        throw this.tooMuch(place, "the vault would be larger than the limit of 256 MiB");
      }
    }
    this.#checkFieldCount(place, 0);
  }
}

function sizeOf(base64: string): number {
  return base64.length / 4 * 3 - (base64.endsWith("==") ? 2 : base64.endsWith("=") ? 1 : 0);
}
