import {
  didYouMean,
  LimitError,
  longerThan,
  MAX_NAME_LENGTH,
  NotFoundError,
  TuckError,
} from "../base/mod.ts";
import { checkValueSize } from "./files.ts";
import {
  decodeLine,
  formatAccess,
  formatPurged,
  formatRecord,
  mayBeAccess,
  parseLine,
} from "./line.ts";
import { randomId } from "./random_id.ts";
import type { AccessLog } from "./access_log.ts";
import { settleTwins } from "./twins.ts";
import { LineList } from "./line_list.ts";
import {
  type Ancestry,
  changesBetween,
  type EntryChanges,
  mergeLines,
  type MergeResult,
} from "./merge.ts";
import { checkName, withoutNumber } from "./names.ts";
import {
  advance,
  begin,
  difference,
  earlierStates,
  type EntryRecord,
  replay,
  type State,
} from "./record.ts";
import type {
  AddOptions,
  Entries,
  Entry,
  Fields,
  MergeReport,
  ReadonlyEntries,
  Version,
} from "./types.ts";

interface Found {
  position: number;
  record: EntryRecord;
}

/** The entries of a vault's plaintext, in memory. {@linkcode Entries} documents the methods. */
export class EntryTable implements Entries {
  #lines: LineList;

  constructor(plaintext: Uint8Array | LineList = new Uint8Array()) {
    this.#lines = plaintext instanceof LineList ? plaintext : LineList.from(plaintext);
  }

  /**
   * The lines of any entries, for reading only. A table returns its own, so none is parsed again.
   */
  static linesOf(entries: ReadonlyEntries): LineList {
    return entries instanceof EntryTable ? entries.#lines : LineList.from(entries.plaintext());
  }

  /** A copy that can be changed on its own. */
  clone(): EntryTable {
    return new EntryTable(this.#lines.clone());
  }

  /** Whether anything was changed since this table was made. */
  get changed(): boolean {
    return this.#lines.changed;
  }

  /** The access log, if there is one. A tuck that does not know it may have left several lines. */
  get access(): AccessLog | undefined {
    let log: AccessLog | undefined;
    for (const position of this.#lines.accessLines()) {
      const line = this.#lines.line(position);
      if (line.kind === "access") log = log?.merge(line.log) ?? line.log;
    }
    return log;
  }

  set access(log: AccessLog) {
    const [first, ...others] = this.#lines.accessLines();
    for (const position of others.reverse()) this.#lines.delete(position);
    const raw = formatAccess(log);
    if (first === undefined) this.#lines.push(raw);
    else if (raw !== this.#lines.raw(first)) this.#lines.replace(first, raw);
  }

  names(): string[] {
    return this.#names(false);
  }

  removedNames(): string[] {
    return this.#names(true);
  }

  list(): Entry[] {
    return this.#entries(false);
  }

  /** The entries whose line, as it is stored, matches. The other lines are not parsed. */
  listMatching(pattern: RegExp): Entry[] {
    const entries: Entry[] = [];
    for (let position = 0, matches = 0; position < this.#lines.length; position++) {
      const raw = this.#lines.raw(position);
      if (typeof raw === "string" && !pattern.test(raw)) continue;
      // With many matches, compute all labels at once. One by one, lines that share a name would
      // take quadratic time.
      if (++matches === 100) this.#lines.labels();
      const [name, state] = [this.#lines.label(position), this.#recordAt(position)?.state];
      if (name !== undefined && state?.removed === false) entries.push(toEntry(name, state));
    }
    return entries;
  }

  /** Every entry that `removedNames` lists, dated at its removal. */
  listRemoved(): Entry[] {
    return this.#entries(true);
  }

  get(name: string): Entry | undefined {
    name = name.normalize("NFC");
    const position = this.#lines.find(name);
    const state = position === undefined ? undefined : this.#recordAt(position)?.state;
    return state && !state.removed ? toEntry(name, state) : undefined;
  }

  /** Like `get`, but throws an error that says why there is no such entry. */
  require(name: string): Entry {
    return toEntry(name.normalize("NFC"), this.#findLive(name).record.state);
  }

  /**
   * The name here of the very entry, removed or not, that had `name` in an earlier version of the
   * vault. A name can pass to another entry while a person looks at a question.
   */
  nameNow(name: string, earlier: EntryTable): string {
    const id = earlier.#lines.ids()[earlier.#findAny(name).position];
    const position = this.#lines.ids().indexOf(id);
    const label = position < 0 ? undefined : this.#lines.label(position);
    if (label !== undefined) return label;
    throw new NotFoundError(`"${name}" has gone from the vault meanwhile, so nothing was done`);
  }

  history(name: string): Version[] {
    return earlierStates(this.#findAny(name).record)
      .map((state) => ({ ...toEntry(state.name, state), removed: state.removed }));
  }

  /** The version with this number in `history`, counted from 1. */
  version(name: string, number: number): Version {
    const versions = this.history(name);
    if (number > versions.length) throw noVersion(name, number, versions.length);
    return versions[number - 1];
  }

  unnamed(): string[] {
    return this.#lines.labels().flatMap((_, position) => {
      const line = this.#lines.summary(position).kind === "unnamed" && this.#lines.line(position);
      return line && line.kind === "unnamed" ? [line.text] : [];
    });
  }

  warnings(): string[] {
    return this.#lines.labels().flatMap((_, position) => this.#warning(position) ?? []);
  }

  plaintext(): Uint8Array {
    return this.#lines.toBytes();
  }

  add(name: string, fields: Fields, options: AddOptions = {}): void {
    const record = newRecord(this.checkFree(name), fields, options);
    this.#lines.push(formatRecord(record), record.id);
  }

  set(name: string, fields: Readonly<Record<string, string | null>>): void {
    const change = { fields };
    checkFields(fields);
    if (this.get(name) === undefined) return this.add(name, replay([change]).fields);
    const found = this.#findLive(name);
    this.#change(found, replay([change], found.record.state));
  }

  append(line: string | Uint8Array): void {
    const raw = typeof line === "string" ? line : decodeLine(line.slice());
    if (typeof raw === "string" ? raw.includes("\n") || !raw.isWellFormed() : raw.includes(0x0a)) {
      throw new TuckError("a plain line cannot hold a line feed or half a character", {
        hint: "a record can hold any text",
      });
    }
    if (mayBeAccess(raw) && parseLine(raw).kind === "access") {
      throw new TuckError("that line is an access log, which only a change of members writes");
    }
    this.#lines.push(raw);
  }

  rename(name: string, newName: string): void {
    const found = this.#findLive(name);
    this.#change(found, { ...found.record.state, name: this.checkFree(newName) });
  }

  /** Renames entries at once, so one may take a name that another leaves. All or nothing. */
  renameAll(moves: readonly (readonly [from: string, to: string])[]): void {
    const leaving = new Set(moves.map(([from]) => from));
    const taken = new Set<string>();
    // Every look-up comes before any change, which may give `name~2` to another entry.
    const planned = moves.map(([from, to]) => {
      const found = this.#findLive(from);
      const name = leaving.has(to) ? to : this.checkFree(to);
      if (taken.has(name)) {
        throw new TuckError(`two entries would be named "${name}"`, {
          hint: "nothing was moved; rename one of them first",
        });
      }
      taken.add(name);
      return { found, name };
    });
    for (const { found, name } of planned) this.#change(found, { ...found.record.state, name });
  }

  remove(name: string): string {
    return this.removeAll([name])[0];
  }

  /**
   * Like `remove`, for several names. All are looked up first, since a removal can change labels.
   */
  removeAll(names: readonly string[]): string[] {
    const all = names.map((name) => this.#findLive(name));
    // All get the same time, so that entries with the same name keep their order.
    const now = Date.now();
    for (const found of all) this.#change(found, { ...found.record.state, removed: true }, now);
    return all.map(({ position }) => this.#lines.label(position)!);
  }

  purge(name: string): void {
    this.purgeAll([name]);
  }

  /** Like `purge`, for several names. All are looked up first, since a purge can change labels. */
  purgeAll(names: readonly string[]): void {
    for (const { position } of names.map((name) => this.#findAny(name))) {
      this.#lines.replace(position, formatPurged(this.#lines.ids()[position]!));
    }
    settleTwins(this.#lines, true);
  }

  restore(name: string, version?: number): string {
    return this.#change(...this.#toRestore(name, version));
  }

  /**
   * Like `restore`, but the entry does not take its name from another entry, unless `name` is
   * exactly that name. Returns the labels afterwards of the restored entry and of any displaced
   * one.
   */
  restoreBeside(name: string, version?: number): { restored: string; displaced?: string } {
    const [found, target] = this.#toRestore(name, version);
    const { state } = found.record;
    const holder = this.get(target.name) && this.#lines.find(target.name);
    if (holder === undefined || (!state.removed && state.name === target.name)) {
      return { restored: this.#change(found, target) };
    }
    if (name === target.name) {
      const restored = this.#change(found, target);
      return { restored, displaced: restored === name ? this.#lines.label(holder) : undefined };
    }
    // The `~2` is stored as part of the name, because a merge can reorder lines that share a name.
    let free = name;
    if (withoutNumber(name) !== target.name) {
      let number = 2;
      while (this.#lines.find(free = `${target.name}~${number}`) !== undefined) number++;
    }
    return { restored: this.#change(found, { ...target, name: checkName(free) }) };
  }

  /** Brings back removed entries, each under its present label, including any `~2`. */
  restoreAll(names: readonly string[]): void {
    for (const [name, found] of names.map((name) => [name, this.#findAny(name)] as const)) {
      this.#change(found, { ...found.record.state, name: checkName(name), removed: false });
    }
  }

  merge(other: ReadonlyEntries): MergeReport {
    const theirs = other instanceof EntryTable ? other : new EntryTable(other.plaintext());
    const { report } = this.mergeEntries(theirs);
    const [ourLog, theirLog] = [this.access, theirs.access];
    // Anyone who knows a public key can write a vault. Only a reader of this one knows its secret.
    if (ourLog?.sharesSecret(theirLog)) this.access = ourLog.merge(theirLog);
    return report;
  }

  /** As `merge`, but it leaves the access log alone. */
  mergeEntries(other: EntryTable, ancestry?: Ancestry): MergeResult {
    return mergeLines(this.#lines, other.#lines, ancestry);
  }

  /** The entries that were added, changed and removed since an earlier version of this vault. */
  changesSince(before: EntryTable): EntryChanges {
    return changesBetween(before.#lines, this.#lines);
  }

  /** Whether a merge of `other`'s entries would bring nothing. */
  contains(other: EntryTable): boolean {
    const trial = this.clone();
    trial.mergeEntries(other);
    return !trial.changed;
  }

  /** Whether some entry is in both, as in two copies of one vault. */
  overlaps(other: EntryTable): boolean {
    const ids = new Set(this.#lines.ids());
    return other.#lines.ids().some((id) => id !== undefined && ids.has(id));
  }

  /** Its records by their ids, for a merge of two later copies. */
  asAncestry(): Ancestry {
    const positions = new Map(this.#lines.ids().map((id, position) => [id, position]));
    return (id) => positions.has(id) ? this.#recordAt(positions.get(id)!) : undefined;
  }

  /** `name` in NFC, if a new entry can have it. */
  checkFree(name: string): string {
    name = checkName(name);
    const position = this.#lines.find(name);
    if (position === undefined || this.#lines.isRemoved(position)) return name;
    throw new TuckError(`there is already an entry named "${name}"`, {
      hint: this.#warning(position) ?? "choose another name, or change that entry with `tuck set`",
    });
  }

  #names(removed: boolean): string[] {
    return this.#lines.labels().filter((name, position): name is string => {
      const summary = this.#lines.summary(position);
      return name !== undefined && summary.kind !== "unreadable" && summary.removed === removed;
    });
  }

  #entries(removed: boolean): Entry[] {
    return this.#lines.parsed().labels().flatMap((name, position) => {
      const state = this.#recordAt(position)?.state;
      return name !== undefined && state?.removed === removed ? toEntry(name, state) : [];
    });
  }

  #recordAt(position: number): EntryRecord | undefined {
    const line = this.#lines.line(position);
    return "record" in line ? line.record : undefined;
  }

  #warning(position: number): string | undefined {
    if (this.#lines.summary(position).kind !== "unreadable") return undefined;
    const line = this.#lines.line(position);
    if (line.kind !== "unreadable") return undefined;
    const name = this.#lines.label(position);
    const subject = `line ${position + 1}${name === undefined ? "" : ` ("${name}")`}`;
    return `${subject} ${line.reason}; it is kept as it is`;
  }

  #findAny(name: string): Found {
    const position = this.#lines.find(name.normalize("NFC"));
    if (position === undefined) {
      // Text with a space in it is not quoted, because it may be a name followed by its secret.
      const message = /\s/.test(name) ? "no entry has that name" : `no entry named "${name}"`;
      const hint = /^https?:\/\//i.test(name)
        ? "this takes an exact name; `tuck find`, `tuck show` and `tuck copy` take a URL"
        : didYouMean(name, this.names()) ?? "`tuck ls` lists the names";
      throw new NotFoundError(message, { hint });
    }
    const record = this.#recordAt(position);
    if (record) return { position, record };
    throw new TuckError(this.#warning(position)!, { hint: "`age -d` shows the line" });
  }

  #findLive(name: string): Found {
    const found = this.#findAny(name);
    if (!found.record.state.removed) return found;
    throw new NotFoundError(`no entry named "${name}"`, {
      hint: "it was removed; `tuck restore` brings it back",
    });
  }

  /** The entry that a restore means, and the state to bring back. */
  #toRestore(name: string, version?: number): [Found, State] {
    let found = this.#findAny(name);
    const { record } = found;
    if (version === undefined && record.changes.length === 1 && !record.state.removed) {
      // This entry has nothing to restore, so the person must mean a removed entry of the same
      // name.
      const position = this.#lines.sharing(record.state.name).find((i) => this.#lines.isRemoved(i));
      if (position !== undefined) found = { position, record: this.#recordAt(position)! };
    }
    const { state } = found.record;
    const earlier = earlierStates(found.record);
    const target = version === undefined
      ? [state, ...earlier].find((past) => difference(state, { ...past, removed: false }))
      : earlier[version - 1];
    if (target !== undefined) return [found, { ...target, removed: false }];
    throw noVersion(name, version, earlier.length);
  }

  /** Changes an entry to `target`, and returns its label afterwards. */
  #change({ position, record }: Found, target: State, now = Date.now()): string {
    const changed = advance(record, target, now);
    if (changed !== record) {
      const id = this.#lines.ids()[position];
      this.#lines.replace(position, formatRecord({ ...changed, id }));
    }
    return this.#lines.label(position)!;
  }
}

/** The record of a new entry, with an id of its own. `name` has been checked. */
export function newRecord(name: string, fields: Fields, options: AddOptions): EntryRecord {
  if (Object.values<unknown>(fields).includes(null)) throw new TypeError("a field is null");
  const now = Date.now();
  const versions = [...options.history ?? [], { fields, updated: options.updated ?? new Date() }];
  let record: EntryRecord | undefined;
  for (const version of versions) {
    checkFields(version.fields);
    // A date in the future would win every later merge.
    const time = Math.max(0, Math.min(version.updated?.getTime() || 0, now));
    const state = { name, fields: version.fields, removed: false };
    record = record
      ? advance(record, state, time)
      : begin({ ...state, updated: time ? new Date(time).toISOString() : undefined });
  }
  return { ...record!, id: randomId() };
}

function toEntry(name: string, { fields, updated }: State): Entry {
  return updated === undefined ? { name, fields } : { name, fields, updated: new Date(updated) };
}

function noVersion(name: string, number: number | undefined, count: number): NotFoundError {
  if (number === undefined || count === 0) {
    return new NotFoundError(`"${name}" has no earlier version`);
  }
  return new NotFoundError(`"${name}" has no version ${number}`, {
    hint: `its history runs from 1 to ${count}`,
  });
}

function checkFields(fields: Readonly<Record<string, string | null>>): void {
  for (const [field, value] of Object.entries(fields)) {
    if (longerThan(field, MAX_NAME_LENGTH)) {
      throw new LimitError(
        `a field's name is longer than the limit of ${MAX_NAME_LENGTH} characters`,
      );
    }
    if (value === null) continue;
    if (typeof value !== "string") throw new TypeError(`the field "${field}" is not a string`);
    checkValueSize(field, value, `the field "${field}"`);
  }
}
