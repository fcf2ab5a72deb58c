// Every flag, and the checks that commands make on their values.

import type { AskMode } from "../asking/mod.ts";
import { TuckError } from "../base/mod.ts";

/** A flag: a switch, or an option that takes a value. */
export interface FlagSpec {
  /** What the help calls its value, such as `FILE`. A switch has none. */
  readonly value?: string;
  readonly short?: string;
  /** Whether it may be repeated, which makes its value a list. */
  readonly repeatable?: true;
  readonly help: string;
}

/** All flags. */
export const FLAGS = {
  "vault": { value: "FILE", help: "the vault (or TUCK_VAULT)" },
  "identity": {
    value: "FILE",
    short: "i",
    repeatable: true,
    help: "an age, SSH or plugin key (or TUCK_IDENTITY)",
  },
  "recipients-file": { value: "FILE", short: "R", help: "public keys to encrypt it to" },
  "passphrase-file": { value: "FILE", help: "take the passphrase from the file's first line" },
  "ask": { value: "WHERE", help: "terminal, dialog, auto or never (or TUCK_ASK)" },
  "work-factor": { value: "N", help: "scrypt's cost for a new vault or passwd (18)" },
  "help": { short: "h", help: "show help" },
  "version": { help: "show the version" },
  "add": { help: "append one plain line, NAME SECRET" },
  "username": { value: "U", short: "u", help: "store a username" },
  "url": { value: "U", help: "store a URL" },
  "generate": { short: "g", help: "make up the secret" },
  "stdin": { help: "take all of stdin as the value" },
  "unset": { help: "remove the field" },
  "clip": { short: "c", help: "copy it to the clipboard, for 45 seconds" },
  "detach": { help: "with --clip, return at once; the clipboard is still cleared" },
  "qr": { help: "draw it as a QR code instead" },
  "earlier": { value: "N", help: "as it was in version N of `tuck history`" },
  "notes": { help: "search the notes too, without printing them" },
  "tree": { help: "draw the folders as a tree" },
  "menu": { value: "COMMAND", help: "choose in this program, such as fzf or 'rofi -dmenu'" },
  "field": { value: "FIELD", help: "take this field instead; otp gives the one-time code" },
  "type": { help: "type it into the focused window instead of copying it" },
  "reveal": { help: "show the secrets too" },
  "removed": { help: "list what `tuck restore` can bring back" },
  "recursive": { short: "r", help: "remove everything in a folder" },
  "as": { value: "FILE", help: "store it under this name" },
  "json": { help: "print JSON" },
  "purge": { help: "forget the history too; this cannot be undone" },
  "length": { value: "N", help: "generate N characters (24)" },
  "words": { value: "N", help: "generate N words instead" },
  "no-symbols": { help: "generate letters and digits only" },
  "at": { value: "SECONDS", help: "the code at this Unix time" },
  "dry-run": { help: "say what would be added, and change nothing" },
  "columns": { value: "LIST", help: "what each CSV column holds, as in name,username,password,-" },
  "key-file": { value: "FILE", help: "a KeePass key file, or the age key of a store" },
  "format": { value: "json|csv|kdbx", help: "json loses nothing (default); kdbx is encrypted" },
  "exact": { help: "in CSV, do not guard cells that look like formulas" },
  "output": { value: "FILE", short: "o", help: "write a new file instead of stdout" },
  "breaches": { value: "FILE", help: "a Pwned Passwords SHA-1 list, ordered by hash" },
  "env-file": { value: "FILE", repeatable: true, help: "take variables from a dotenv file too" },
  "no-mask": { help: "leave the secrets in output that is not a terminal" },
  "for": { value: "DURATION", help: "how long, such as 90s, 15m (default) or 2h" },
  "global": { help: "for every program of this user, with nothing to eval" },
  "write": { help: "let it change and sync the vault too" },
  "name": { value: "N", help: "what to call the member" },
  "to": { value: "passphrase|keys", help: "what the vault is to be encrypted to" },
  "trust-remote": { help: "take in a remote copy that was refused" },
  "overwrite-remote": { help: "put this vault over the remote's copy, in a new commit" },
} as const satisfies Record<string, FlagSpec>;

/** The values of `--ask`. */
export const ASK_MODES: readonly AskMode[] = ["terminal", "dialog", "auto", "never"];

/** The whole command line of the tuck that clears a detached copy. It is not for people. */
export const BACKGROUND_TIMER = "--background-clipboard-timer";

/** The name of a flag, without its dashes. */
export type FlagName = keyof typeof FLAGS;

/** The flags that were given. */
export type Flags = {
  readonly [Name in FlagName]?: typeof FLAGS[Name] extends { repeatable: true } ? readonly string[]
    : typeof FLAGS[Name] extends { value: string } ? string
    : true;
};

/** The command line is wrong. */
export class UsageError extends TuckError {
  override name = "UsageError";
}

/** Parses a whole number from `min` to `max`. `what` names it in the error. */
export function wholeNumber(text: string, what: string, min: number, max: number): number {
  const number = /^\d+$/.test(text) ? Number(text) : NaN;
  if (number >= min && number <= max) return number;
  const range = max < Number.MAX_SAFE_INTEGER
    ? `from ${min} to the limit of ${max}`
    : `from ${min} up`;
  throw new UsageError(`${what} is a whole number ${range}`);
}

const DURATION = /^(?:(\d{1,3})d)?(?:(\d{1,4})h)?(?:(\d{1,6})m)?(?:(\d{1,8})s?)?$/;

/**
 * The seconds in a duration such as `1h30m`. A bare number is seconds. `what` names it in the
 * error.
 */
export function secondsIn(text: string, what: string): number {
  const [, days = 0, hours = 0, minutes = 0, seconds = 0] = DURATION.exec(text) ?? [];
  const total = ((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds);
  if (total > 0) return total;
  throw new UsageError(`${what} takes a duration`, { hint: "such as 90s, 15m, 2h or 1h30m" });
}

/** The version number that `--earlier` gives, if it was given. */
export function earlierVersion({ earlier }: Flags): number | undefined {
  return earlier ? wholeNumber(earlier, "--earlier", 1, Infinity) : undefined;
}

/** When a command with `--clip` detaches. It refuses `--detach` alone. */
export function whenToDetach({ clip, detach }: Flags): "now" | "on-key" {
  if (detach && !clip) throw new UsageError("--detach goes with --clip");
  return detach ? "now" : "on-key";
}

/** Throws if more than one of these flags was given. */
export function atMostOne(flags: Flags, ...names: FlagName[]): void {
  const [first, second] = names.filter((name) => flags[name] !== undefined);
  if (second) throw new UsageError(`--${first} and --${second} cannot be used together`);
}
