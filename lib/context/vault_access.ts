// How commands open the vault.

import { note } from "../asking/mod.ts";
import { commandLine, NotFoundError, variable } from "../base/mod.ts";
import { type Entry, EntryTable, type ReadonlyEntries } from "../entries/mod.ts";
import type { Lookup } from "../programs/mod.ts";
import { Access, noVault } from "../vault/access.ts";
import type { Caller, ChangeOptions, Snapshot, WritableVault } from "../vault/mod.ts";
import { keepPrivate } from "../vault/privacy.ts";
import { readSnapshot } from "../vault/snapshot.ts";
import { stateFolder } from "../vault/system.ts";
import type { Context } from "./context.ts";
import { atMostOne, type Flags, secondsIn, UsageError } from "./flags.ts";

/**
 * Who is opening the vault: the person, with the keys and unlocks that flags and variables name.
 */
export function caller(context: Context): Caller {
  const { flags, person, workFactor } = context;
  return {
    passphraseFile: flags["passphrase-file"],
    identityFiles: identityPaths(flags),
    recipientsFile: flags["recipients-file"],
    workFactor,
    person,
    stateFolder: stateFolder(),
    token: variable("TUCK_TOKEN"),
    unlockSeconds: automaticUnlockSeconds(),
  };
}

/** What TUCK_UNLOCK says. It needs a unit, since `1` reads as "on" and would be one second. */
function automaticUnlockSeconds(): number | undefined {
  const duration = variable("TUCK_UNLOCK") ?? "0";
  if (duration === "0") return undefined;
  if (!/\d$/.test(duration)) return secondsIn(duration, "TUCK_UNLOCK");
  throw new UsageError("TUCK_UNLOCK takes a duration with a unit", {
    hint: "such as 90s, 15m, 2h or 1h30m",
  });
}

/** The way into the vault that the flags or the environment name. */
export function accessOf(context: Context): Access {
  const { flags, vaultPath } = context;
  // `git clone` leaves the default vault readable by other users. A vault at another path is left
  // alone, since its owner may have chosen its permissions.
  if (!flags.vault && !variable("TUCK_VAULT")) keepPrivate(vaultPath, true);
  return context.use(new Access(vaultPath, caller(context)));
}

/** The entries, for a command that only reads. A missing vault is empty, and nothing is asked. */
export async function readEntries(context: Context, ifMissing?: string): Promise<EntryTable> {
  return (await read(context))?.entries ?? noteMissing(context, ifMissing);
}

/** Says that there is no vault, and gives the entries of an empty one. */
export function noteMissing(
  { vaultPath }: Context,
  advice = "`tuck add NAME` creates it, or `tuck sync` fetches it",
): EntryTable {
  note(`there is no vault at ${vaultPath} yet; ${advice}`);
  return new EntryTable();
}

/**
 * Reads one entry, or throws a `NotFoundError` that says why there is none.
 *
 * @param version an earlier version's number in `tuck history`. The default is the current one.
 */
export async function readEntry(context: Context, name: string, version?: number): Promise<Entry> {
  const { entries } = await read(context) ?? {};
  if (!entries) throw noVault(context.vaultPath, name);
  if (version === undefined) return entries.require(name);
  return { name: `${name} (version ${version})`, fields: entries.version(name, version).fields };
}

async function read(context: Context): Promise<Snapshot | undefined> {
  const access = accessOf(context);
  const snapshot = await readSnapshot(access);
  expectSparedPassphrase(context, access, snapshot);
  context.person.releaseTerminal();
  return snapshot;
}

/**
 * A script cannot know that a global unlock has spared it the passphrase. If the next line that it
 * pipes in is that passphrase, the line must not be taken for the next answer.
 */
export function expectSparedPassphrase(
  { person }: Context,
  access: Access,
  snapshot?: Snapshot,
): void {
  if (!snapshot?.unlock?.isGlobal) return;
  person.skipNextLineIf(async (line) =>
    await (await import("../vault/mod.ts")).isPassphrase(access, line)
  );
}

/**
 * Opens the vault for a command that changes it. If there is no vault, the first save creates it.
 *
 * @param entry the existing entry that the command changes, if any. A missing vault is then an
 * error.
 */
export async function openForWriting(
  context: Context,
  entry?: string,
  options?: ChangeOptions,
): Promise<WritableVault> {
  const access = accessOf(context);
  const { openToChange } = await import("../vault/mod.ts");
  const vault = await openToChange(access, {
    ...options,
    entry,
    onNew: () => announceNewVault(context),
  });
  expectSparedPassphrase(context, access, vault.snapshot);
  return vault;
}

async function announceNewVault(context: Context): Promise<void> {
  const { flags, person, vaultPath } = context;
  checkOneKindOfKey(context);
  note(`creating a new vault at ${vaultPath}`);
  const hasCredentials = flags["passphrase-file"] ?? flags["recipients-file"] ??
    identityPaths(flags)[0];
  if (!hasCredentials && await person.interactive()) {
    person.note("choose the vault's own passphrase");
  }
}

/** Refuses flags that leave it open whether a new vault gets a passphrase or keys. */
export function checkOneKindOfKey({ flags }: Context): void {
  atMostOne(flags, "passphrase-file", "identity");
  atMostOne(flags, "passphrase-file", "recipients-file");
}

/** One field of an entry, or an error that says which fields it has. */
export function requireField({ name, fields }: Entry, field: string): string {
  if (Object.hasOwn(fields, field)) return fields[field];
  const others = Object.keys(fields).join(", ");
  throw new NotFoundError(`"${name}" has no field "${field}"`, {
    hint: others ? `its fields are: ${others}` : "it has no fields at all",
  });
}

/** An entry's one-time secret, or an error that says how to store one. */
export function requireOtp({ name, fields }: Entry): string {
  if (fields.otp !== undefined) return fields.otp;
  throw new NotFoundError(`"${name}" has no field "otp"`, {
    hint: `\`${commandLine("set", name, "otp")}\` stores the site's secret`,
  });
}

/** An entry's one-time code at this moment, or a `NotFoundError` that says why it has none. */
export async function requireCode(entry: Entry): Promise<string> {
  const { oneTimeCode, OtpError } = await import("../secrets/otp.ts");
  try {
    return oneTimeCode(requireOtp(entry)).code;
  } catch (error) {
    if (!(error instanceof OtpError)) throw error;
    throw new NotFoundError(`"${entry.name}" gives no code: ${error.message}`, {
      hint: error.hint,
    });
  }
}

/** Opens the vault to resolve `tuck://` references. Only the entries that they name are parsed. */
export async function openLookup(context: Context): Promise<Lookup> {
  const { entries } = await read(context) ?? {};
  if (!entries) {
    const hint = "check --vault and TUCK_VAULT";
    return () =>
      Promise.reject(new NotFoundError(`there is no vault at ${context.vaultPath}`, { hint }));
  }
  return async (reference) => {
    const entry = entries.require(reference.name);
    if (reference.kind === "code") return await requireCode(entry);
    return requireField(entry, reference.field);
  };
}

/** Warns about each line of the vault that tuck keeps but cannot read. */
export function noteWarnings(entries: ReadonlyEntries): void {
  for (const warning of entries.warnings()) note(`warning: ${warning}`);
}

/** The identity files that `--identity` names, or else TUCK_IDENTITY. */
function identityPaths(flags: Flags): string[] {
  if (flags.identity) return [...new Set(flags.identity)];
  const path = variable("TUCK_IDENTITY");
  // "-" means stdin only in the flag. In the variable it is a file of that name.
  return path === undefined ? [] : [path === "-" ? "./-" : path];
}
