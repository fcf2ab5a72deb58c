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
import { datedFields } from "../dates.ts";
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
 * Adds an export to a vault, inside `Vault.update`. It changes nothing that is there. An entry
 * whose name is taken becomes `name~2`. One that the vault has, or had before an edit, is skipped.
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
  /** By {@linkcode contentKey}: the positions of the entries that have or had it, last first. */
  readonly #holders = new Map<string, number[]>();
  /** The positions of the entries that an imported entry has already been matched with. */
  readonly #matched = new Set<number>();
  readonly #takenNames = new Set<string>();
  readonly #lastNumber = new Map<string, number>();

  constructor(entries: Entries) {
    this.#entries = entries;
    this.#before = EntryTable.linesOf(entries).clone();
    this.#takeNamesOf(this.#before);
    for (let position = this.#before.length - 1; position >= 0; position--) {
      const line = this.#before.line(position);
      const states = "record" in line ? [line.record.state, ...earlierStates(line.record)] : [];
      // A removed entry matches only a removed one, so that an import can bring it back.
      for (const state of states.filter(({ removed }) => removed || !states[0].removed)) {
        const key = contentKey(state);
        const holders = this.#holders.get(key);
        if (holders) holders.push(position);
        else this.#holders.set(key, [position]);
      }
    }
  }

  addEntry({ name, fields, updated, history, removed = false }: ImportedEntry): void {
    if (this.#skipIfPresent({ name, fields, removed })) return;
    // A removed entry does not hold its name, so it needs no free one.
    const free = removed ? checkName(name) : this.#takeName(name);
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
    if (this.#before.length === 0) return this.#copyAll(lines);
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
        const history = earlierStates(record).reverse().map(datedFields);
        this.addEntry({ name: record.state.name, ...datedFields(record.state), history });
      }
    }
  }

  /** An empty vault gets every line unchanged, so that repeated names keep their numbers. */
  #copyAll(lines: LineList): void {
    for (let position = 0; position < lines.length; position++) {
      this.#append(lines, position);
      if (presentRecord(lines, position)) this.report.added++;
    }
    this.#takeNamesOf(lines);
  }

  #appendRecord(record: EntryRecord, lines: LineList, position: number): void {
    const { state } = record;
    if (this.#skipIfPresent(state)) return;
    const name = this.#takeName(state.name);
    if (name === state.name) return this.#append(lines, position);
    const renamed = advance(record, { ...state, name }, Date.now());
    this.#entries.append(formatRecord({ ...renamed, id: lines.ids()[position] }));
  }

  #appendOther(lines: LineList, position: number): void {
    // An unreadable line cannot be renamed, but it is listed under a name, which is then taken.
    const name = lines.line(position).kind === "unreadable" && nameOf(lines.raw(position));
    if (name) this.#takenNames.add(this.#freeName(name));
    this.#append(lines, position);
  }

  /** Appends a line unchanged. One that repeats the id of another line gets its own id instead. */
  #append(lines: LineList, position: number): void {
    const line = lines.line(position);
    // An import never changes who may open the vault.
    if (line.kind === "access") return;
    const stated = statedId(line);
    const id = stated === undefined ? undefined : lines.ids()[position];
    if (id === stated) this.#entries.append(lines.raw(position));
    else if (line.kind === "record") this.#entries.append(formatRecord({ ...line.record, id }));
  }

  /**
   * Whether the vault has this entry already; if so, it is counted as skipped. Each entry of the
   * vault is matched only once, so an export with two equal entries ends up as two.
   */
  #skipIfPresent(state: State): boolean {
    if (this.#holders.size === 0) return false;
    const holders = this.#holders.get(contentKey(state)) ?? [];
    while (holders.length > 0) {
      const position = holders.pop()!;
      if (this.#matched.has(position)) continue;
      this.#matched.add(position);
      this.report.skipped++;
      return true;
    }
    return false;
  }

  /** Takes a free name for a new entry, and counts the entry as added. */
  #takeName(wanted: string): string {
    const name = checkName(this.#freeName(wanted));
    this.#takenNames.add(name);
    this.report.added++;
    if (name !== wanted) this.report.renamed.push({ from: wanted, to: name });
    return name;
  }

  #freeName(wanted: string): string {
    if (!this.#takenNames.has(wanted)) return wanted;
    const base = withoutNumber(wanted);
    let number = this.#lastNumber.get(base) ?? 2;
    while (this.#takenNames.has(`${base}~${number}`)) number++;
    this.#lastNumber.set(base, number);
    return `${base}~${number}`;
  }

  #takeNamesOf(lines: LineList): void {
    for (const [position, name] of lines.labels().entries()) {
      if (name !== undefined && !lines.isRemoved(position)) this.#takenNames.add(name);
    }
  }
}

function presentRecord(lines: LineList, position: number): EntryRecord | undefined {
  const line = lines.line(position);
  return "record" in line && !line.record.state.removed ? line.record : undefined;
}

/** Equal for two states with the same fields and name, whatever `~2` the name has been given. */
function contentKey({ name, fields, removed }: State): string {
  const sorted = Object.entries(fields).sort(([a], [b]) => a < b ? -1 : 1);
  return JSON.stringify([withoutNumber(name), sorted, removed]);
}
