import { LimitError, MAX_FILE_BYTES, WrongKeyError } from "../base/mod.ts";
import { ImportError, type ReadImportOptions } from "./types.ts";

/** About what the largest vault holds. A file of tiny rows would otherwise exhaust the memory. */
export const MAX_ENTRIES = 1_000_000;

/**
 * The export that is being read: how to get its password, and how to report on it.
 *
 * A `place` says where in the export something is, such as `row 14`. No problem, advice or warning
 * may quote a value, since any value could be a secret.
 */
export class Source {
  readonly options: ReadImportOptions;
  /** What was assumed or left out, one sentence each. */
  readonly warnings = new Set<string>();
  encrypted = false;
  /** The file of an archive that is being read, which messages then name. */
  member?: string;
  /** How many more bytes may be decompressed. All the parts of one export share this limit. */
  bytesLeftToDecompress = MAX_FILE_BYTES;

  constructor(options: ReadImportOptions) {
    this.options = options;
  }

  /** What messages call the export, or a place in it. */
  label(place?: string): string {
    const file = this.options.source ?? "the export";
    const name = this.member === undefined ? file : `${file}, ${this.member}`;
    return place === undefined ? name : `${name}, ${place}`;
  }

  /** Tells the person of something that was assumed or left out. */
  warn(sentence: string): void {
    this.warnings.add(sentence);
  }

  /**
   * The password of an encrypted export. This may ask the person, so a reader calls it only after
   * every check that needs no password.
   */
  async password(): Promise<string> {
    const { password, keyFile } = this.options;
    this.encrypted = true;
    if (password !== undefined) return typeof password === "string" ? password : await password();
    if (keyFile !== undefined) return "";
    throw this.error("the export is encrypted", "give its password");
  }

  /** Refuses too many entries. A reader that can count them cheaply does so before it reads any. */
  checkEntryCount(count: number, place?: string): void {
    if (count > MAX_ENTRIES) {
      throw this.overLimitAt(place, "there are more entries than the limit of 1,000,000");
    }
  }

  /** The error for a password or key that does not open the export. */
  wrongKey(what = "password", advice = "give the export's own password, not the vault's"): Error {
    return new WrongKeyError(`wrong ${what} for ${this.label()}`, { hint: hintWith(advice) });
  }

  /** The error for a problem with the export as a whole. */
  error(problem: string, advice?: string): ImportError {
    return this.errorAt(undefined, problem, advice);
  }

  /** The error for a problem at `place`, if that is known. */
  errorAt(place: string | undefined, problem: string, advice = "export again"): ImportError {
    return new ImportError(`${this.label(place)}: ${problem}`, { hint: hintWith(advice) });
  }

  /** The error for an export that is past a limit. */
  overLimit(problem: string, advice?: string): LimitError {
    return new LimitError(`${this.label()}: ${problem}`, { hint: hintWith(advice) });
  }

  /** The error for something at `place` that is past a limit. */
  overLimitAt(place: string | undefined, problem: string): LimitError {
    return new LimitError(`${this.label(place)}: ${problem}`, { hint: hintWith() });
  }
}

function hintWith(advice?: string): string {
  return advice ? `nothing was imported; ${advice}` : "nothing was imported";
}
