import {
  advance,
  checkName,
  earlierStates,
  type Entries,
  type EntryRecord,
  EntryTable,
  formatRecord,
  LineList,
  nameOf,
  newRecord,
  type State,
  statedId,
  withoutNumber,
} from "../../entries/mod.ts";
import { dated } from "../dates.ts";
import type { Import, ImportedEntry } from "../types.ts";

/** What an import did. */
export interface ImportReport {
  /** How many entries came in, the renamed ones among them. */
  readonly added: number;
  /** The entries whose name was taken, and the name that each got. */
  readonly renamed: readonly { readonly from: string; readonly to: string }[];
  /** How many entries the vault already had. */
  readonly skipped: number;
  /** How many came in as removed entries, if any did. They are not among the `added`. */
  readonly removed?: number;
}

/**
 * Adds an export to a vault, inside `Vault.update`. It changes nothing that is there. An entry whose
 * name is taken becomes `name~2`. One that the vault has, or had before an edit, is skipped.
 */
export function importEntries(entries: Entries, imported: Import): ImportReport {
  const importer = new Importer(entries);
  importer.addLines(new LineList([...imported.lines], true));
  for (const entry of imported.entries) importer.addEntry(entry);
  const { removed, ...report } = importer.report;
  return removed > 0 ? { ...report, removed } : report;
}

class Importer {
  readonly report = {
    added: 0,
    renamed: [] as { from: string; to: string }[],
    skipped: 0,
    removed: 0,
  };
  readonly #entries: Entries;
  /** The vault as it was before the import. */
  readonly #before: LineList;
  /** For each version of an entry, the positions of the entries that had it, last first. */
  readonly #holders = new Map<string, number[]>();
  /** The positions of the entries that already stand for an imported one. */
  readonly #claimed = new Set<number>();
  readonly #taken = new Set<string>();
  readonly #lastNumber = new Map<string, number>();

  constructor(entries: Entries) {
    this.#entries = entries;
    this.#before = EntryTable.linesOf(entries).clone();
    this.#takeNamesOf(this.#before);
    for (let position = this.#before.length - 1; position >= 0; position--) {
      const line = this.#before.line(position);
      const states = "record" in line ? [line.record.state, ...earlierStates(line.record)] : [];
      // A removed entry stands only for a removed one, so that an import can bring it back.
      for (const state of states.filter(({ removed }) => removed || !states[0].removed)) {
        const key = keyOf(state);
        const holders = this.#holders.get(key);
        if (holders) holders.push(position);
        else this.#holders.set(key, [position]);
      }
    }
  }

  addEntry({ name, fields, updated, history, removed = false }: ImportedEntry): void {
    if (this.#skip({ name, fields, removed })) return;
    // A removed entry does not hold its name, so it needs no free one.
    const free = removed ? checkName(name) : this.#admit(name);
    let record = newRecord(free, fields, { updated, history });
    if (removed) {
      record = advance(record, { ...record.state, removed }, Date.now());
      this.report.removed++;
    }
    // `add` would look the name up again, which is slow where many lines share it.
    this.#entries.append(formatRecord(record));
  }

  /** Adds the lines of another vault, each with its id unless this vault knows that id. */
  addLines(lines: LineList): void {
    if (lines.length === 0) return;
    if (this.#before.length === 0) return this.#copy(lines);
    const known = new Map(this.#before.ids().map((id, position) => [id, position]));
    for (const [position, id] of lines.ids().entries()) {
      if (id === undefined) continue;
      const ours = known.get(id);
      const record = presentRecord(lines, position);
      if (record === undefined) {
        if (ours === undefined) this.#appendOther(lines, position);
      } else if (ours === undefined) this.#appendRecord(record, lines, position);
      else if (this.#before.line(ours).kind === "purged") this.report.skipped++;
      else {
        // Both vaults have this entry. Values that are new here come in beside it, not over it.
        const history = earlierStates(record).reverse().map(dated);
        this.addEntry({ name: record.state.name, ...dated(record.state), history });
      }
    }
  }

  /** Into an empty vault every line goes as it is, so that repeated names answer as they did. */
  #copy(lines: LineList): void {
    for (let position = 0; position < lines.length; position++) {
      this.#append(lines, position);
      if (presentRecord(lines, position)) this.report.added++;
    }
    this.#takeNamesOf(lines);
  }

  #appendRecord(record: EntryRecord, lines: LineList, position: number): void {
    const { state } = record;
    if (this.#skip(state)) return;
    const name = this.#admit(state.name);
    if (name === state.name) return this.#append(lines, position);
    const renamed = advance(record, { ...state, name }, Date.now());
    this.#entries.append(formatRecord({ ...renamed, id: lines.ids()[position] }));
  }

  #appendOther(lines: LineList, position: number): void {
    // A line that cannot be read cannot be renamed either, but it does answer to a name.
    const name = lines.line(position).kind === "unreadable" && nameOf(lines.raw(position));
    if (name) this.#taken.add(this.#freeName(name));
    this.#append(lines, position);
  }

  /** Appends a line as it is, unless it was copied by hand and so states the id of another. */
  #append(lines: LineList, position: number): void {
    const line = lines.line(position);
    // An import never changes who may open the vault.
    if (line.kind === "access") return;
    const stated = statedId(line);
    const id = stated === undefined ? undefined : lines.ids()[position];
    if (id === stated) this.#entries.append(lines.raw(position));
    else if (line.kind === "record") this.#entries.append(formatRecord({ ...line.record, id }));
  }

  /** Skips an entry that one in the vault stands for. Each stands for one, so twins both get in. */
  #skip(state: State): boolean {
    const holders = this.#holders.size > 0 && this.#holders.get(keyOf(state)) || [];
    while (holders.length > 0) {
      const position = holders.pop()!;
      if (this.#claimed.has(position)) continue;
      this.#claimed.add(position);
      this.report.skipped++;
      return true;
    }
    return false;
  }

  /** Counts an entry in, and gives the name that it gets. */
  #admit(wanted: string): string {
    const name = checkName(this.#freeName(wanted));
    this.#taken.add(name);
    this.report.added++;
    if (name !== wanted) this.report.renamed.push({ from: wanted, to: name });
    return name;
  }

  #freeName(wanted: string): string {
    if (!this.#taken.has(wanted)) return wanted;
    const base = withoutNumber(wanted);
    let number = this.#lastNumber.get(base) ?? 2;
    while (this.#taken.has(`${base}~${number}`)) number++;
    this.#lastNumber.set(base, number);
    return `${base}~${number}`;
  }

  #takeNamesOf(lines: LineList): void {
    for (const [position, name] of lines.labels().entries()) {
      if (name !== undefined && !lines.isRemoved(position)) this.#taken.add(name);
    }
  }
}

function presentRecord(lines: LineList, position: number): EntryRecord | undefined {
  const line = lines.line(position);
  return "record" in line && !line.record.state.removed ? line.record : undefined;
}

function keyOf({ name, fields, removed }: State): string {
  const sorted = Object.entries(fields).sort(([a], [b]) => a < b ? -1 : 1);
  return JSON.stringify([withoutNumber(name), sorted, removed]);
}
