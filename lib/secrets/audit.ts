import {
  earlierStates,
  type Entry,
  type EntryRecord,
  EntryTable,
  type ReadonlyEntries,
} from "../entries/mod.ts";

const DAY = 24 * 60 * 60 * 1000;
const SHORTEST_KNOWN_WORD = 4;
const MILLISECONDS_BETWEEN_PAUSES = 50;

/** Options of {@linkcode auditEntries}. */
export interface AuditOptions {
  /** The path of a Pwned Passwords SHA-1 list in hash order. Needs `--allow-read`. */
  breaches?: string;
  /** After how many days without a change a password is old. The default is 365. */
  maxAgeDays?: number;
  /** Called now and then with the number of passwords rated so far. */
  onProgress?: (done: number, total: number) => void;
}

/** What an audit found. It holds names and never a secret. */
export interface AuditReport {
  /** How many entries have a password. */
  readonly checked: number;
  /** Passwords that zxcvbn scores 0, 1 or 2 on its scale up to 4. */
  readonly weak: readonly { readonly name: string; readonly score: number }[];
  /** Each group of entries that share a password. */
  readonly reused: readonly (readonly string[])[];
  /** Passwords that have not changed for too long. Changes to other fields do not count. */
  readonly old: readonly { readonly name: string; readonly days: number }[];
  /** How many passwords have no date, as a plain line has none. */
  readonly undated: number;
  /** Entries whose password is in the list of breaches; null if no list was given. */
  readonly breached: readonly string[] | null;
}

/** Checks the `password` of every entry, offline. The first call loads zxcvbn's dictionaries. */
export async function auditEntries(
  entries: ReadonlyEntries,
  options: AuditOptions = {},
): Promise<AuditReport> {
  const { breaches, maxAgeDays = 365, onProgress } = options;
  const checked = withPasswords(entries);
  const byPassword = Map.groupBy(checked, ({ fields }) => fields.password);
  const nameOf = ({ name }: Entry): string => name;

  let breached: string[] | null = null;
  if (breaches !== undefined) {
    const { findBreached } = await import("./breach_list.ts");
    const found = await findBreached(breaches, byPassword.keys());
    breached = checked.filter(({ fields }) => found.has(fields.password)).map(nameOf);
  }

  const now = Date.now();
  const ages = checked.flatMap(({ name, since }) =>
    since === undefined ? [] : { name, days: Math.floor((now - Date.parse(since)) / DAY) }
  );
  return {
    checked: checked.length,
    weak: await findWeak(checked, byPassword, onProgress),
    reused: [...byPassword.values()].filter((group) => group.length > 1).map((group) =>
      group.map(nameOf)
    ),
    old: ages.filter(({ days }) => days > maxAgeDays),
    undated: checked.length - ages.length,
    breached,
  };
}

// Straight from the lines: asking for each history by name is slow where many share one name.
function withPasswords(entries: ReadonlyEntries): (Entry & { since?: string })[] {
  const lines = EntryTable.linesOf(entries);
  return lines.labels().flatMap((name, position) => {
    const line = lines.line(position);
    if (name === undefined || !("record" in line)) return [];
    const { fields, removed } = line.record.state;
    return removed || !fields.password ? [] : { name, fields, since: passwordSince(line.record) };
  });
}

/** When the entry got the password that it has now. */
function passwordSince(record: EntryRecord): string | undefined {
  let since = record.state.updated;
  for (const { fields, updated } of earlierStates(record)) {
    if (fields.password !== record.state.fields.password) break;
    since = updated ?? since;
  }
  return since;
}

async function findWeak(
  entries: readonly Entry[],
  byPassword: ReadonlyMap<string, readonly Entry[]>,
  onProgress: AuditOptions["onProgress"],
): Promise<AuditReport["weak"]> {
  if (entries.length === 0) return [];
  const meter = new (await import("./strength.ts")).StrengthMeter();
  const scores = new Map<string, number | undefined>();
  const weak = [];
  let paused = performance.now();
  for (const [done, entry] of entries.entries()) {
    const known = ownWordsIn(entry);
    const { password } = entry.fields;
    const key = JSON.stringify([password, known]);
    const score = scores.has(key) ? scores.get(key) : meter.weakScore(password, known);
    if (byPassword.get(password)!.length > 1) scores.set(key, score);
    if (score !== undefined) weak.push({ name: entry.name, score });

    // Rating never waits, so without a pause no signal or timer would get its turn.
    if (performance.now() - paused < MILLISECONDS_BETWEEN_PAUSES) continue;
    onProgress?.(done + 1, entries.length);
    await new Promise((resolve) => setTimeout(resolve));
    paused = performance.now();
  }
  return weak;
}

/** The parts of an entry's name and username that its password is built from. */
function ownWordsIn({ name, fields }: Entry): string[] {
  const password = fields.password.toLowerCase();
  return [name, fields.username ?? ""]
    .map((text) => text.toLowerCase())
    .flatMap((text) => [text, ...text.split(/[^\p{L}\p{N}]+/u)])
    .filter((word) => word.length >= SHORTEST_KNOWN_WORD && password.includes(word));
}
