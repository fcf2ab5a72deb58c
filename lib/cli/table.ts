// Every command and flag, once. Parsing, help and completion all read this.

import type { Context } from "./context.ts";

/** The version that `--version` prints. A test keeps it equal to deno.json's. */
export const VERSION = "0.1.0";

/** A flag: a switch, or with `value` one that takes an argument of that kind. */
export interface FlagSpec {
  readonly value?: string;
  readonly short?: string;
  readonly help: string;
}

/** All flags. */
export const FLAGS = {
  "vault": { value: "FILE", help: "the vault (or TUCK_VAULT)" },
  "identity": { value: "FILE", short: "i", help: "age secret keys to open it (or TUCK_IDENTITY)" },
  "recipients-file": { value: "FILE", short: "R", help: "age public keys to encrypt it to" },
  "passphrase-file": { value: "FILE", help: "take the passphrase from the file's first line" },
  "work-factor": { value: "N", help: "scrypt's cost for a new vault or passwd (18)" },
  "help": { short: "h", help: "show help" },
  "version": { help: "show the version" },
  "add": { help: "append one plain line, NAME SECRET" },
  "username": { value: "U", help: "store a username" },
  "url": { value: "U", help: "store a URL" },
  "generate": { help: "make up the secret" },
  "stdin": { help: "take all of stdin as the value" },
  "unset": { help: "remove the field" },
  "clip": { help: "copy it instead, and clear the clipboard after 45 seconds" },
  "json": { help: "print JSON" },
  "purge": { help: "forget the history too; this cannot be undone" },
  "length": { value: "N", help: "generate N characters (24)" },
  "words": { value: "N", help: "generate N words instead" },
  "no-symbols": { help: "generate letters and digits only" },
  "at": { value: "SECONDS", help: "the code at this Unix time" },
  "dry-run": { help: "say what would be added, and change nothing" },
  "format": { value: "json|csv", help: "json loses nothing (default); other managers read csv" },
  "exact": { help: "in CSV, do not guard cells that a spreadsheet would run" },
  "output": { value: "FILE", short: "o", help: "write a new file instead of stdout" },
  "breaches": { value: "FILE", help: "a Pwned Passwords SHA-1 list, ordered by hash" },
  "for": { value: "DURATION", help: "how long, such as 90s, 15m (default) or 2h" },
} as const satisfies Record<string, FlagSpec>;

/** The name of a flag, without its dashes. */
export type FlagName = keyof typeof FLAGS;

/** The flags that were given. */
export type Flags = {
  readonly [Name in FlagName]?: typeof FLAGS[Name] extends { value: string } ? string : true;
};

/** The flags that every command takes. */
export const GLOBAL_FLAGS: readonly FlagName[] = [
  "vault",
  "identity",
  "recipients-file",
  "passphrase-file",
  "work-factor",
  "help",
  "version",
];

/** A command. */
export interface CommandSpec {
  /** Its arguments, optional ones in brackets. `NAME` and `OLD` are existing entries. */
  readonly args: readonly string[];
  readonly flags: readonly FlagName[];
  readonly summary: string;
  /** More for its own help. */
  readonly details?: string;
  readonly load: () => Promise<{ run(context: Context): Promise<void> }>;
}

const GENERATOR: readonly FlagName[] = ["length", "words", "no-symbols"];

/** `tuck` without a command. */
export const BARE: CommandSpec = {
  args: [],
  flags: ["add"],
  summary: "browse the vault; in a pipeline, print the names",
  load: () => import("../commands/browse.ts"),
};

/** The commands, in the order of the help. */
export const COMMANDS: ReadonlyMap<string, CommandSpec> = new Map(Object.entries<CommandSpec>({
  add: {
    args: ["NAME"],
    flags: ["username", "url", "generate", "stdin", ...GENERATOR],
    summary: "add an entry",
    details: 'Asks for the secret. A name holds no whitespace; "/" groups names.',
    load: () => import("../commands/add.ts"),
  },
  get: {
    args: ["NAME", "[FIELD]"],
    flags: ["clip"],
    summary: "print one field, by default the password",
    load: () => import("../commands/get.ts"),
  },
  set: {
    args: ["NAME", "[FIELD]"],
    flags: ["generate", "stdin", "unset", ...GENERATOR],
    summary: "change one field, by default the password",
    details: "Asks for the value. The old one stays in the history.\n" +
      "password, username, url, otp, notes and title have a meaning; others are yours.",
    load: () => import("../commands/set.ts"),
  },
  ls: {
    args: ["[QUERY]"],
    flags: ["json"],
    summary: "print the names that match a fuzzy query, or all",
    load: () => import("../commands/ls.ts"),
  },
  mv: {
    args: ["OLD", "NEW"],
    flags: [],
    summary: "rename an entry",
    load: () => import("../commands/mv.ts"),
  },
  rm: {
    args: ["NAME"],
    flags: ["purge"],
    summary: "remove an entry; restore brings it back",
    load: () => import("../commands/rm.ts"),
  },
  history: {
    args: ["NAME"],
    flags: [],
    summary: "list an entry's earlier versions, masked",
    load: () => import("../commands/history.ts"),
  },
  restore: {
    args: ["NAME", "[N]"],
    flags: [],
    summary: "bring back a removed entry or an earlier version",
    details: "N is a number from `tuck history`. The default is the latest version.",
    load: () => import("../commands/restore.ts"),
  },
  gen: {
    args: [],
    flags: GENERATOR,
    summary: "print a new password; needs no vault",
    load: () => import("../commands/gen.ts"),
  },
  otp: {
    args: ["NAME"],
    flags: ["at", "clip"],
    summary: "print the one-time code",
    details: "`tuck set NAME otp` stores the secret: bare, or an otpauth:// or steam:// URI.",
    load: () => import("../commands/otp.ts"),
  },
  import: {
    args: ["PATH"],
    flags: ["dry-run"],
    summary: "add another manager's export",
    details: "PATH is a CSV, JSON or XML export, a pass store's folder, or - for stdin.",
    load: () => import("../commands/import.ts"),
  },
  export: {
    args: [],
    flags: ["format", "exact", "output"],
    summary: "write every entry in the clear",
    load: () => import("../commands/export.ts"),
  },
  merge: {
    args: ["FILE"],
    flags: [],
    summary: "take in the changes from another copy of the vault",
    details: "FILE stays as it is. If it has another passphrase, tuck asks for that too.",
    load: () => import("../commands/merge.ts"),
  },
  sync: {
    args: [],
    flags: [],
    summary: "commit, fetch, merge and push the vault with git",
    details: "The vault's folder must be a git clone.",
    load: () => import("../commands/sync.ts"),
  },
  audit: {
    args: [],
    flags: ["json", "breaches"],
    summary: "report weak, reused, old and breached passwords",
    load: () => import("../commands/audit.ts"),
  },
  passwd: {
    args: [],
    flags: [],
    summary: "change the passphrase, or move to or from keys",
    details: "To a passphrase:  tuck passwd [-i OLD_KEY]\n" +
      "To keys:          tuck passwd [-i OLD_KEY] -R PUBLIC_KEYS\n" +
      "                  tuck passwd -i NEW_KEY   (from a passphrase)",
    load: () => import("../commands/passwd.ts"),
  },
  unlock: {
    args: [],
    flags: ["for"],
    summary: "let this shell read without the passphrase",
    details: 'Run it as: eval "$(tuck unlock)"\nChanges still ask for the passphrase.',
    load: () => import("../commands/unlock.ts"),
  },
  lock: {
    args: [],
    flags: [],
    summary: "end that, in every shell",
    load: () => import("../commands/lock.ts"),
  },
  completions: {
    args: ["bash|zsh|fish"],
    flags: [],
    summary: "print a completion script",
    details: 'bash, zsh:  eval "$(tuck completions bash)"   (in zsh, after compinit)\n' +
      "fish:       tuck completions fish | source",
    load: () => import("../commands/completions.ts"),
  },
}));

/** How a command is called, without its flags. */
export function synopsis(name: string | undefined): string {
  return name === undefined ? "tuck" : ["tuck", name, ...COMMANDS.get(name)!.args].join(" ");
}
