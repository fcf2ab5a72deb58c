// How commands open the vault.

import { note } from "../asking/mod.ts";
import { commandLine, NotFoundError, variable } from "../base/mod.ts";
import { type Entry, EntryTable, type ReadonlyEntries } from "../entries/mod.ts";
import type { Lookup } from "../programs/mod.ts";
import type { WritableVault } from "../vault/mod.ts";
import { type Caller, type ChangeOptions, VaultOpener } from "../vault/opener.ts";
import { keepPrivate } from "../vault/privacy.ts";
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

/** An opener for the vault that the flags or the environment name. */
export function opener(context: Context): VaultOpener {
  const { flags, vaultPath } = context;
  // `git clone` leaves the default vault readable by other users. A vault at another path is left
  // alone, since its owner may have chosen its permissions.
  if (!flags.vault && !variable("TUCK_VAULT")) keepPrivate(vaultPath, true);
  return context.use(new VaultOpener(vaultPath, caller(context)));
}

/** The entries, for a command that only reads. A missing vault is empty, and nothing is asked. */
export async function readEntries(
  context: Context,
  ifMissing = "`tuck add NAME` creates it, or `tuck sync` fetches it",
): Promise<EntryTable> {
  const vault = opener(context);
  if (await vault.kind() === undefined) {
    note(`there is no vault at ${vault.path} yet; ${ifMissing}`);
    return new EntryTable();
  }
  const entries = await vault.read();
  context.person.releaseTerminal();
  return entries;
}

/**
 * Reads one entry, or throws a `NotFoundError` that says why there is none.
 *
 * @param version an earlier version's number in `tuck history`. The default is the current one.
 */
export async function readEntry(context: Context, name: string, version?: number): Promise<Entry> {
  if (version !== undefined) {
    const { fields } = (await readEntries(context)).version(name, version);
    return { name: `${name} (version ${version})`, fields };
  }
  const entry = await opener(context).readEntry(name);
  context.person.releaseTerminal();
  return entry;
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
  const vault = opener(context);
  if (entry !== undefined) await vault.mustExist(entry);
  if (await vault.kind() === undefined) {
    checkOneKindOfKey(context);
    note(`creating a new vault at ${vault.path}`);
    const { flags, person } = context;
    const hasCredentials = flags["passphrase-file"] ?? flags["recipients-file"] ??
      identityPaths(flags)[0];
    if (!hasCredentials && await person.interactive()) {
      person.note("choose the vault's own passphrase");
    }
  }
  return await vault.change(options);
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
  const vault = opener(context);
  if (await vault.kind() === undefined) {
    const hint = "check --vault and TUCK_VAULT";
    return () => Promise.reject(new NotFoundError(`there is no vault at ${vault.path}`, { hint }));
  }
  const entries = await vault.read();
  context.person.releaseTerminal();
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
