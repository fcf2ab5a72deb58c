// How a command finds one entry from a name, a URL or a few words.

import { note } from "../../asking/mod.ts";
import { NotFoundError } from "../../base/mod.ts";
import type { Entry } from "../../entries/mod.ts";
import { findEntries } from "../../entries/search.ts";
import type { Terminal } from "../../terminal/device/mod.ts";
import { noVault } from "../../vault/access.ts";
import { LiveVault } from "../../vault/live.ts";
import type { Context } from "../context.ts";
import { UsageError } from "../flags.ts";
import { accessOf, noteMissing } from "../vault_access.ts";
import { entryRows } from "./entry_rows.ts";
import { matchingEntries, type MatchOptions } from "./matching.ts";

const MAX_CANDIDATES = 10;

/** Options of {@linkcode pickEntry}. */
export interface PickOptions extends MatchOptions {
  /** Lets the person choose among several matches, instead of the list on stdin's terminal. */
  readonly choose?: Chooser;
}

/** Waits for the person to choose an entry. `signal` closes the list. */
export type Chooser = (entries: readonly Entry[], signal: AbortSignal) => Promise<Entry>;

/** Opens the vault for a command that may wait for the person. A missing vault is empty. */
export async function openLive(context: Context): Promise<LiveVault> {
  const { path, caller } = accessOf(context);
  const vault = context.use(await LiveVault.at(path, caller));
  if (!await vault.open()) noteMissing(context);
  context.person.releaseTerminal();
  return vault;
}

/**
 * The exact name that a script must give to `otp`, `edit` and `history`, so that a slip never
 * reaches another entry. Undefined if a person is at the terminal, and may give words instead.
 */
export function nameFromScript(args: readonly string[]): string | undefined {
  if ([Deno.stdin, Deno.stdout, Deno.stderr].every((stream) => stream.isTerminal())) return;
  if (args.length === 1) return args[0];
  throw new UsageError("too many arguments", {
    hint: 'words work only on a terminal; give the exact name, which has "-" for each space',
  });
}

/**
 * The entry with exactly this name, or else the one that matches these words. If several match, a
 * person at a terminal chooses one, and a script gets an error that names them.
 */
export async function pickEntry(
  context: Context,
  vault: LiveVault,
  words: readonly string[],
  options: PickOptions = {},
): Promise<Entry> {
  const [query, { entries }] = [words.join(" "), vault];
  const exact = entries.get(query);
  if (exact) return exact;
  // The name of a removed entry must not match some other entry. `require` throws, and says why.
  if (entries.removedNames().includes(query.normalize("NFC"))) return entries.require(query);
  const matches = await matchingEntries(entries, query, options);
  if (hasClearWinner(matches, query)) {
    note(`found "${matches[0].name}"`);
    return matches[0];
  }
  if (options.choose) return await chooseEntry(vault, matches, options.choose);
  if (!Deno.stdin.isTerminal() || !Deno.stderr.isTerminal()) throw ambiguous(matches);
  const chosen = await chooseEntry(vault, matches, inList(await context.person.terminal()));
  context.person.releaseTerminal();
  return chosen;
}

/**
 * Lets the person choose among some of the vault's entries, unless it is locked meanwhile. Gives the
 * entry as it is by then, under whatever name.
 */
export async function chooseEntry(
  vault: LiveVault,
  among: readonly Entry[],
  choose: Chooser,
): Promise<Entry> {
  const shown = vault.entries;
  const chosen = await vault.untilLocked((signal) => choose(among, signal));
  const state = vault.hasChanged() ? await vault.refresh() : "unchanged";
  if (state === "unchanged") return chosen;
  if (state !== "changed" && !await vault.open()) throw noVault(vault.path);
  return vault.entries.require(vault.entries.nameNow(chosen.name, shown));
}

/** Chooses in tuck's own list, which typing narrows. */
export function inList(terminal: Terminal): Chooser {
  return async (entries, signal) => {
    const { select } = await import("../../terminal/prompts/mod.ts");
    const rows = entryRows(entries);
    const label = (index: number): string => rows[index];
    return entries[await select("Which? ", [...rows.keys()], { label, terminal, signal })];
  };
}

/**
 * Whether the first match is the only one, or the only one that holds the query's very text. So
 * `https://mail.example.org` means the entry with that URL, though example.org's fits it too.
 */
function hasClearWinner(matches: readonly Entry[], query: string): boolean {
  const literal = findEntries(matches, query);
  return matches.length === 1 || (literal.length === 1 && literal[0] === matches[0]);
}

function ambiguous(matches: readonly Entry[]): NotFoundError {
  const names = matches.slice(0, MAX_CANDIDATES).map(({ name }) => `"${name}"`).join(", ");
  const rest = matches.length - MAX_CANDIDATES;
  return new NotFoundError(
    `${matches.length} entries match: ${names}${rest > 0 ? ` and ${rest} more` : ""}`,
    { hint: "give the exact name, or more words; `tuck find` lists them all" },
  );
}
