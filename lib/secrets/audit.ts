import {
  earlierStates,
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
  const counts = new Map<string, number>();
  for (const { password } of checked) counts.set(password, (counts.get(password) ?? 0) + 1);
  const reused = Map.groupBy(
    checked.filter(({ password }) => counts.get(password)! > 1),
    ({ password }) => password,
  );
  const nameOf = ({ name }: Checked): string => name;

  let breached: string[] | null = null;
  if (breaches !== undefined) {
    const { findBreached } = await import("./breach_list.ts");
    const found = await findBreached(breaches, counts.keys());
    breached = checked.filter(({ password }) => found.has(password)).map(nameOf);
  }

  return {
    checked: checked.length,
    weak: await findWeak(checked, reused, onProgress),
    reused: [...reused.values()].map((group) => group.map(nameOf)),
    old: checked.flatMap(({ name, days }) =>
      days !== undefined && days > maxAgeDays ? { name, days } : []
    ),
    undated: checked.filter(({ days }) => days === undefined).length,
    breached,
  };
}

/** All that an audit keeps of an entry. */
interface Checked {
  readonly name: string;
  readonly password: string;
  readonly username?: string;
  /** Since the password changed. */
  readonly days?: number;
}

// Straight from the lines: asking for each history by name is slow where many share one name.
function withPasswords(entries: ReadonlyEntries): Checked[] {
  const lines = EntryTable.linesOf(entries);
  const now = Date.now();
  return lines.labels().flatMap((name, position) => {
    const line = lines.peek(position);
    if (name === undefined || !("record" in line)) return [];
    const { fields: { password, username }, removed } = line.record.state;
    const since = passwordSince(line.record);
    const days = since === undefined ? undefined : Math.floor((now - Date.parse(since)) / DAY);
    return removed || !password ? [] : { name, password, username, days };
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
  entries: readonly Checked[],
  reused: ReadonlyMap<string, unknown>,
  onProgress: AuditOptions["onProgress"],
): Promise<AuditReport["weak"]> {
  if (entries.length === 0) return [];
  const meter = new (await import("./strength.ts")).StrengthMeter();
  const scores = new Map<string, number | undefined>();
  const weak = [];
  let paused = performance.now();
  for (const [done, entry] of entries.entries()) {
    const known = ownWordsIn(entry);
    const { password } = entry;
    const key = JSON.stringify([password, known]);
    const score = scores.has(key) ? scores.get(key) : meter.weakScore(password, known);
    if (reused.has(password)) scores.set(key, score);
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
function ownWordsIn({ name, username = "", ...entry }: Checked): string[] {
  const password = entry.password.toLowerCase();
  return [name, username]
    .map((text) => text.toLowerCase())
    .flatMap((text) => [text, ...text.split(/[^\p{L}\p{N}]+/u)])
    .filter((word) => word.length >= SHORTEST_KNOWN_WORD && password.includes(word));
}
