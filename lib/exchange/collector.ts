import { checkFieldSize, LimitError, longerThan, MAX_NAME_LENGTH } from "../base/mod.ts";
import type { DatedFields, Fields, RawLine } from "../entries/mod.ts";
import { type Import, type ImportedEntry, ImportError } from "./types.ts";

/** About what the largest vault holds. A file of tiny rows would otherwise exhaust the memory. */
export const MAX_ENTRIES = 1_000_000;

/** An entry as another manager has it. */
export interface Draft extends DatedFields {
  /** Its folders, outermost first. */
  readonly folders: readonly string[];
  readonly title: string;
  readonly history?: readonly DatedFields[];
}

/** Gathers what a reader finds in one export: names it, checks its limits and words its errors. */
export class Collector {
  readonly #source: string;
  readonly #entries: ImportedEntry[] = [];
  readonly #lines: RawLine[] = [];
  readonly #warnings: string[] = [];

  /** `source` is what errors call the export. */
  constructor(source: string) {
    this.#source = source;
  }

  /** Adds the entry found at `place`, such as `row 14`, and gives its name. */
  add(place: string, draft: Draft): string {
    this.#checkRoom(place);
    const { folders, title, updated } = draft;
    const path = folders.map(hyphenate).filter((folder) => folder !== "");
    const leaf = hyphenate(title) || hyphenate(hostOf(draft.fields.url ?? "")) || "untitled";
    const name = [...path, leaf].join("/");
    if (longerThan(name, MAX_NAME_LENGTH)) {
      throw this.tooMuch(place, `the name is past the limit of ${MAX_NAME_LENGTH} characters`);
    }

    const folder = folders.filter((folder) => folder !== "").join("/");
    const titleIsAltered = title.trim() !== "" && title.normalize("NFC") !== leaf;
    const complete = (fields: Fields): Fields => {
      if (folder.normalize("NFC") !== path.join("/")) fields = withField(fields, "folder", folder);
      if (titleIsAltered) fields = withField(fields, "title", title);
      this.#checkFields(place, fields);
      return fields;
    };
    const history = draft.history?.map((old) => ({ ...old, fields: complete(old.fields) }));
    this.#entries.push({ name, fields: complete(draft.fields), updated, history });
    return name;
  }

  /** Adds a line of a vault as it is. `fields` are those that it holds, if any. */
  addLine(place: string, line: RawLine, fields: Fields = {}): void {
    this.#checkRoom(place);
    this.#checkFields(place, fields);
    this.#lines.push(line);
  }

  /** Notes what was assumed or left behind. */
  warn(sentence: string): void {
    this.#warnings.push(sentence);
  }

  /** The error for a fault at `place`, or in the whole export. `problem` never quotes a value. */
  error(place: string | undefined, problem: string, advice: string): ImportError {
    return new ImportError(`${this.#at(place)}: ${problem}`, {
      hint: `nothing was imported; ${advice}`,
    });
  }

  /** The error for something at `place` that is past a limit. */
  tooMuch(place: string | undefined, problem: string): LimitError {
    return new LimitError(`${this.#at(place)}: ${problem}`, { hint: "nothing was imported" });
  }

  /** All that was gathered. */
  finish(format: string): Import {
    return { format, entries: this.#entries, lines: this.#lines, warnings: this.#warnings };
  }

  #at(place: string | undefined): string {
    return place === undefined ? this.#source : `${this.#source}, ${place}`;
  }

  #checkRoom(place: string): void {
    if (this.#entries.length + this.#lines.length >= MAX_ENTRIES) {
      throw this.tooMuch(place, "there are more entries than the limit of 1,000,000");
    }
  }

  #checkFields(place: string, fields: Fields): void {
    for (const [name, value] of Object.entries(fields)) {
      if (longerThan(name, MAX_NAME_LENGTH)) {
        const problem = `a field's name is past the limit of ${MAX_NAME_LENGTH} characters`;
        throw this.tooMuch(place, problem);
      }
      checkFieldSize(value, `${this.#at(place)}: a field`);
    }
  }
}

/** Fields in the making. A name that comes again is numbered: `url`, `url2`, `url3`. */
export class FieldList {
  readonly #values = new Map<string, string>();
  readonly #lastNumber = new Map<string, number>();

  /** Adds a field, unless it is empty: every export has columns that most entries leave blank. */
  add(name: string, value: string | undefined): void {
    if (value) this.addCustom(name, value);
  }

  /** Adds a field that a person made, even if it is empty. */
  addCustom(label: string, value: string): void {
    const name = label || "field";
    let number = this.#lastNumber.get(name) ?? 1;
    let free = name;
    while (this.#values.has(free)) free = `${name}${++number}`;
    if (number > 1) this.#lastNumber.set(name, number);
    this.#values.set(free, value);
  }

  /** The fields so far. */
  toFields(): Fields {
    return Object.fromEntries(this.#values);
  }
}

/** The fields with `name` set, and any custom field of that name moved aside. */
function withField(fields: Fields, name: string, value: string): Fields {
  if (!Object.hasOwn(fields, name) || fields[name] === value) return { ...fields, [name]: value };
  let number = 2;
  while (Object.hasOwn(fields, name + number)) number++;
  return { ...fields, [name]: value, [name + number]: fields[name] };
}

function hyphenate(text: string): string {
  const words = text.toWellFormed().normalize("NFC").split(/[\s\p{Cc}]+/u);
  return words.filter((word) => word !== "").join("-");
}

// Exports hold addresses that `URL` refuses, such as ones without a scheme.
function hostOf(url: string): string {
  const [authority] = url.trim().replace(/^[a-z][a-z\d+.-]*:\/\//i, "").split(/[/?#]/, 1);
  return authority.slice(authority.lastIndexOf("@") + 1).replace(/:\d*$/, "").toLowerCase();
}
