import { type Fields, FILE_PREFIX, MAX_ATTACHMENT_BYTES, type RawLine } from "../entries/mod.ts";
import { OtpError, readOtp } from "../secrets/otp.ts";
import { type Draft, type DraftVersion, hasReference } from "./draft.ts";
import { FieldList, withField } from "./field_list.ts";
import { nameDraft } from "./naming.ts";
import { SizeLimits } from "./size_limits.ts";
import type { Source } from "./source.ts";
import type { Import, ImportedEntry } from "./types.ts";

const PROGRESS_EVERY = 2000;

/** Turns the drafts that a reader finds in one export into the entries of an {@linkcode Import}. */
export class Collector {
  readonly source: Source;
  /** How the columns of a CSV file were understood. */
  columns?: readonly string[];
  /** See {@linkcode Import.passwordReadAs}. */
  passwordReadAs: readonly string[] = [];
  readonly #limits: SizeLimits;
  readonly #entries: ImportedEntry[] = [];
  readonly #lines: RawLine[] = [];

  constructor(source: Source) {
    this.source = source;
    this.#limits = new SizeLimits(source);
  }

  /** Adds the entry found at `place`, such as `row 14`. */
  add(place: string, draft: Draft): void {
    this.#countOneMore(place);
    const { name, originals } = nameDraft(draft);
    this.#limits.countEntry(place, name, (draft.history ?? draft.oldValues ?? []).length);

    let previous: Fields = {};
    const fieldsOf = (version: DraftVersion): Fields => {
      let fields = this.#withFiles(name, version);
      for (const [field, value] of originals) fields = withField(fields, field, value);
      this.#limits.countFields(place, fields, previous);
      previous = fields;
      return fields;
    };
    const history = (draft.history ?? this.#historyFromOldValues(place, draft))
      ?.map((old) => ({ fields: fieldsOf(old), updated: old.updated }));
    const entry = { name, fields: fieldsOf(draft), updated: draft.updated, history };
    this.#entries.push(draft.removed ? { ...entry, removed: true } : entry);
    for (const warning of warningsAbout(draft)) this.source.warn(`${name}: ${warning}`);
  }

  /** Adds a line of a vault unchanged. `fields` are those that it holds, if any. */
  addLine(place: string, line: RawLine, fields: Fields = {}): void {
    this.#countOneMore(place);
    this.#limits.countFields(place, fields);
    this.#lines.push(line);
  }

  /** All that was added. */
  finish(format: string): Import {
    const { encrypted, warnings } = this.source;
    return {
      format,
      entries: this.#entries,
      lines: this.#lines,
      warnings: [...warnings],
      ...(this.columns && { columns: this.columns }),
      ...(this.passwordReadAs.length > 0 && { passwordReadAs: this.passwordReadAs }),
      ...(encrypted && { encrypted }),
    };
  }

  #countOneMore(place: string): void {
    const count = this.#entries.length + this.#lines.length;
    this.source.checkEntryCount(count + 1, place);
    if (count > 0 && count % PROGRESS_EVERY === 0) this.source.options.onProgress?.(count);
  }

  /** Rebuilds whole versions, oldest first, by putting back one old value after another. */
  #historyFromOldValues(place: string, draft: Draft): DraftVersion[] | undefined {
    const { oldValues, files, created } = draft;
    if (!oldValues?.length) return undefined;
    let { fields } = draft;
    this.#limits.checkRoomForFields(place, oldValues.length * Object.keys(fields).length);
    const newestFirst = oldValues.toSorted((a, b) => Number(b.until ?? 0) - Number(a.until ?? 0));
    return newestFirst.map(({ field, value }, index) => {
      // Old values can be of fields that the entry no longer has, so the versions can grow.
      this.#limits.checkRoomForFields(place, index * Object.keys(fields).length);
      fields = { ...fields, [field]: value };
      // A version began when the one before it ended.
      const older = newestFirst.at(index + 1);
      return { fields, files, updated: older ? older.until : created };
    }).reverse();
  }

  #withFiles(entryName: string, { fields, files }: DraftVersion): Fields {
    if (!files?.length) return fields;
    const all = new FieldList();
    for (const [field, value] of Object.entries(fields)) all.addExactly(field, value);
    for (const { name, base64 } of files) {
      const leaveOut = (reason: string): void =>
        this.source.warn(
          `${entryName}: the file ${name} ${reason}; save it from the other manager`,
        );
      if (base64 === undefined) leaveOut("is not in the export");
      else if (decodedSize(base64) > MAX_ATTACHMENT_BYTES) leaveOut("is past the limit of 16 MiB");
      else all.addExactly(FILE_PREFIX + (name || "file"), base64);
    }
    return all.toFields();
  }
}

function warningsAbout(draft: Draft): string[] {
  const warnings = [...draft.warnings ?? []];
  if (draft.hasPasskey) {
    warnings.unshift("its passkey is kept as a field, but tuck cannot sign in with it");
  }
  if (hasReference(draft)) {
    warnings.push("a {REF:…} to another entry is kept as text, not as that entry's value");
  }
  try {
    if (draft.fields.otp && !draft.removed) readOtp(draft.fields.otp);
  } catch (error) {
    if (!(error instanceof OtpError)) throw error;
    warnings.push(`${error.message}; it is kept, but tuck makes no code from it`);
  }
  return warnings;
}

function decodedSize(base64: string): number {
  const padding = base64.endsWith("==") ? 2 : base64.endsWith("=") ? 1 : 0;
  return base64.length / 4 * 3 - padding;
}
