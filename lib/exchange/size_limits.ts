import { Buffer } from "node:buffer";
import { longerThan, MAX_FILE_BYTES, MAX_NAME_LENGTH } from "../base/mod.ts";
import { checkValueSize, type Fields } from "../entries/mod.ts";
import type { Source } from "./source.ts";

/** In all entries and their earlier versions. Tiny fields would otherwise exhaust the memory. */
const MAX_FIELDS = 10_000_000;
/** Of one entry. Each version takes longer to add than the one before. */
const MAX_VERSIONS = 10_000;
/** The plaintext of the largest vault. Armor turns 48 bytes into 65. */
const MAX_PLAINTEXT_BYTES = MAX_FILE_BYTES * 48 / 65;
/** The bytes that a vault's line needs besides the names and values in it, if it has no history. */
const OVERHEAD = { entry: 94, field: 6 };
/** A character that takes more than one byte in a vault's line. */
const WIDE_CHARACTER = /[^ !#-[\]-~]/;

/** Adds up the entries of an import, and refuses it as soon as no vault could hold them. */
export class SizeLimits {
  readonly #source: Source;
  #fieldCount = 0;
  #bytes = 0;

  constructor(source: Source) {
    this.#source = source;
  }

  /** Counts an entry, without its fields. */
  countEntry(place: string, name: string, earlierVersions: number): void {
    if (longerThan(name, MAX_NAME_LENGTH)) {
      this.#refuse(place, `the name is past the limit of ${MAX_NAME_LENGTH} characters`);
    }
    if (earlierVersions > MAX_VERSIONS) {
      this.#refuse(place, "the entry has more earlier versions than the limit of 10,000");
    }
    this.#bytes += Buffer.byteLength(name) + OVERHEAD.entry;
  }

  /** Counts the fields of one version. A vault stores only those that differ from `previous`. */
  countFields(place: string, fields: Fields, previous: Fields = {}): void {
    for (const [name, value] of Object.entries(fields)) {
      this.#fieldCount++;
      if (previous[name] === value) continue;
      if (longerThan(name, MAX_NAME_LENGTH)) {
        this.#refuse(place, `a field's name is past the limit of ${MAX_NAME_LENGTH} characters`);
      }
      checkValueSize(name, value, `${this.#source.label(place)}: a field`);
      // The export's own size is no bound: many entries can refer to one file or one folder name.
      this.#bytes += bytesInJson(name) + bytesInJson(value) + OVERHEAD.field;
      if (this.#bytes > MAX_PLAINTEXT_BYTES) {
        this.#refuse(place, "the vault would be larger than the limit of 256 MiB");
      }
    }
    this.checkRoomForFields(place, 0);
  }

  /** Refuses `count` more fields before memory is spent on them. */
  checkRoomForFields(place: string, count: number): void {
    if (this.#fieldCount + count > MAX_FIELDS) {
      this.#refuse(place, "there are more fields than the limit of 10,000,000");
    }
  }

  #refuse(place: string, problem: string): never {
    throw this.#source.overLimitAt(place, problem);
  }
}

/** The size of text as a JSON string in UTF-8, without its quotes. */
function bytesInJson(text: string): number {
  return WIDE_CHARACTER.test(text) ? Buffer.byteLength(JSON.stringify(text)) - 2 : text.length;
}
