// Every command and flag, once. Parsing, help and completion all read this.

/** The version that `--version` prints. A test keeps it equal to deno.json's. */
export const VERSION = "0.1.0";

/** A flag: a switch, or with `value` one that takes an argument of that kind. */
export interface FlagSpec {
  readonly value?: string;
  readonly short?: string;
  /** Whether it may be repeated, which makes its value a list. */
  readonly many?: true;
  readonly help: string;
}

/** All flags. */
export const FLAGS = {
  "vault": { value: "FILE", help: "the vault (or TUCK_VAULT)" },
  "identity": {
    value: "FILE",
    short: "i",
    many: true,
    help: "an age, SSH or plugin key (or TUCK_IDENTITY)",
  },
  "recipients-file": { value: "FILE", short: "R", help: "public keys to encrypt it to" },
  "passphrase-file": { value: "FILE", help: "take the passphrase from the file's first line" },
  "work-factor": { value: "N", help: "scrypt's cost for a new vault or passwd (18)" },
  "help": { short: "h", help: "show help" },
  "version": { help: "show the version" },
  "add": { help: "append one plain line, NAME SECRET" },
  "username": { value: "U", short: "u", help: "store a username" },
  "url": { value: "U", help: "store a URL" },
  "generate": { short: "g", help: "make up the secret" },
  "stdin": { help: "take all of stdin as the value" },
  "unset": { help: "remove the field" },
  "clip": { short: "c", help: "copy it instead, and clear the clipboard after 45 seconds" },
  "qr": { help: "draw it as a QR code instead" },
  "earlier": { value: "N", help: "as it was in version N of `tuck history`" },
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
  "env-file": { value: "FILE", many: true, help: "take variables from a dotenv file too" },
  "no-mask": { help: "leave the secrets in output that is not a terminal" },
  "for": { value: "DURATION", help: "how long, such as 90s, 15m (default) or 2h" },
  "write": { help: "let it change and sync the vault too" },
  "name": { value: "N", help: "what to call the member" },
  "trust-remote": { help: "take in a remote copy that was refused" },
  "overwrite-remote": { help: "put this vault over the remote's copy, in a new commit" },
} as const satisfies Record<string, FlagSpec>;

/** The name of a flag, without its dashes. */
export type FlagName = keyof typeof FLAGS;

/** The flags that were given. */
export type Flags = {
  readonly [Name in FlagName]?: typeof FLAGS[Name] extends { many: true } ? readonly string[]
    : typeof FLAGS[Name] extends { value: string } ? string
    : true;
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

/** The headings of the help, in order. */
export const GROUPS = ["Read", "Change", "Move in and out", "Share", "Scripts and shells"] as const;

/** What a command is given. A `Context` is one, and holds more. */
export interface Call {
  readonly args: readonly string[];
  readonly flags: Flags;
}

/** A command. */
export interface CommandSpec {
  readonly group: typeof GROUPS[number];
  /**
   * Its arguments: optional ones in brackets, `a|b` for a choice, and `…` after one that may be
   * repeated. `NAME` and `OLD` are existing entries.
   */
  readonly args: readonly string[];
  /** Whether its first argument begins another program's command line, whose flags are its own. */
  readonly passesOn?: true;
  readonly flags: readonly FlagName[];
  readonly summary: string;
  /** More for its own help. */
  readonly details?: string;
  /** Its `run` may return an exit code other than 0. */
  readonly load: () => Promise<{ run(call: Call): Promise<number | void> }>;
}

const GENERATOR: readonly FlagName[] = ["length", "words", "no-symbols"];

/** `tuck` without a command. */
export const BARE: CommandSpec = {
  group: "Read",
  args: [],
  flags: ["add"],
  summary: "browse the vault; in a pipeline, print the names",
  load: () => import("../commands/browse.ts"),
};

/** The commands. Within a group, the help keeps this order. */
export const COMMANDS: ReadonlyMap<string, CommandSpec> = new Map(Object.entries<CommandSpec>({
  add: {
    group: "Change",
    args: ["NAME"],
    flags: ["username", "url", "generate", "stdin", ...GENERATOR],
    summary: "add an entry",
    details: 'Asks for the secret. A name holds no whitespace; "/" groups names.',
    load: () => import("../commands/add.ts"),
  },
  find: {
    group: "Read",
    args: ["WORD…"],
    flags: ["json"],
    summary: "list the entries that match every word",
    details: "Searches names, titles, usernames and URLs, whatever the case and accents.",
    load: () => import("../commands/find.ts"),
  },
  show: {
    group: "Read",
    args: ["QUERY…"],
    flags: ["reveal", "json"],
    summary: "show a whole entry, with its secrets masked",
    details: "QUERY is an exact name, or else words as for `tuck find`.",
    load: () => import("../commands/show.ts"),
  },
  get: {
    group: "Read",
    args: ["NAME", "[FIELD]"],
    flags: ["clip", "qr", "earlier"],
    summary: "print one field, by default the password",
    load: () => import("../commands/get.ts"),
  },
  copy: {
    group: "Read",
    args: ["QUERY…"],
    flags: [],
    summary: "copy the username, the password and the code in turn",
    details: "QUERY is a name, or words as for find. A key goes on to the next; q stops.\n" +
      "The clipboard is cleared at the end, or after 45 seconds without a key.",
    load: () => import("../commands/copy.ts"),
  },
  edit: {
    group: "Change",
    args: ["NAME"],
    flags: [],
    summary: "change an entry in a form",
    details: "Ctrl-S saves, Escape cancels, and Ctrl-N adds a field.",
    load: () => import("../commands/edit.ts"),
  },
  set: {
    group: "Change",
    args: ["NAME", "[FIELD]"],
    flags: ["generate", "stdin", "unset", ...GENERATOR],
    summary: "change one field, by default the password",
    details: "Asks for the value. The old one stays in the history.\n" +
      "password, username, url, otp, notes and title have a meaning; others are yours.",
    load: () => import("../commands/set.ts"),
  },
  ls: {
    group: "Read",
    args: ["[QUERY]"],
    flags: ["json", "removed"],
    summary: "print the names that match a fuzzy query, or all",
    load: () => import("../commands/ls.ts"),
  },
  mv: {
    group: "Change",
    args: ["OLD…", "NEW"],
    flags: [],
    summary: "rename an entry or a folder, or move entries into a folder",
    details: "tuck mv OLD NEW          renames an entry\n" +
      "tuck mv NAME… FOLDER/    moves entries; / is the top\n" +
      "tuck mv OLD/ NEW/        renames a folder",
    load: () => import("../commands/mv.ts"),
  },
  rm: {
    group: "Change",
    args: ["NAME…"],
    flags: ["recursive", "purge"],
    summary: "remove entries; `tuck restore` brings one back",
    load: () => import("../commands/rm.ts"),
  },
  attach: {
    group: "Change",
    args: ["NAME", "PATH"],
    flags: ["as"],
    summary: "store a file of up to 16 MiB in an entry",
    details: "PATH may be - for stdin. `tuck set NAME file:FILE --unset` removes a file.",
    load: () => import("../commands/attach.ts"),
  },
  history: {
    group: "Read",
    args: ["NAME"],
    flags: [],
    summary: "list an entry's earlier versions, masked",
    load: () => import("../commands/history.ts"),
  },
  restore: {
    group: "Change",
    args: ["NAME", "[N]"],
    flags: [],
    summary: "bring back a removed entry or an earlier version",
    details: "N is a number from `tuck history`. The default is the latest version.\n" +
      "tuck restore FOLDER/ brings back every removed entry in a folder.",
    load: () => import("../commands/restore.ts"),
  },
  gen: {
    group: "Change",
    args: [],
    flags: GENERATOR,
    summary: "print a new password; needs no vault",
    load: () => import("../commands/gen.ts"),
  },
  otp: {
    group: "Read",
    args: ["NAME"],
    flags: ["at", "clip", "qr"],
    summary: "print the one-time code",
    details: "`tuck set NAME otp` stores the secret: bare, or an otpauth:// or steam:// URI.\n" +
      "--qr draws the secret's URI, for an authenticator app.",
    load: () => import("../commands/otp.ts"),
  },
  extract: {
    group: "Read",
    args: ["NAME", "[FILE]"],
    flags: ["output", "earlier"],
    summary: "write out a file that an entry holds",
    details: "FILE may be left out if there is only one. `tuck show NAME` lists them.",
    load: () => import("../commands/extract.ts"),
  },
  import: {
    group: "Move in and out",
    args: ["PATH"],
    flags: ["dry-run", "columns", "key-file"],
    summary: "add another manager's export",
    details: "PATH is an export, a KeePass database, a store's folder, or - for stdin.",
    load: () => import("../commands/import.ts"),
  },
  export: {
    group: "Move in and out",
    args: [],
    flags: ["format", "exact", "output"],
    summary: "write every entry in the clear, or for KeePass",
    load: () => import("../commands/export.ts"),
  },
  merge: {
    group: "Share",
    args: ["FILE"],
    flags: [],
    summary: "take in the changes from another copy of the vault",
    details: "FILE stays as it is. If it has another passphrase, tuck asks for that too.",
    load: () => import("../commands/merge.ts"),
  },
  sync: {
    group: "Share",
    args: [],
    flags: ["trust-remote", "overwrite-remote"],
    summary: "fetch, merge, commit and push the vault with git",
    details: "The vault's folder must be a git clone.",
    load: () => import("../commands/sync.ts"),
  },
  keys: {
    group: "Share",
    args: ["[add|rm|accept]", "[KEY…]"],
    flags: ["name", "json"],
    summary: "list, add, remove or accept who can open the vault",
    details: "tuck keys add KEY|FILE [--name N]   let a public key open the vault\n" +
      "tuck keys rm NAME|KEY               remove a member\n" +
      "tuck keys accept NAME|KEY           accept one that another machine added",
    load: () => import("../commands/keys.ts"),
  },
  audit: {
    group: "Read",
    args: [],
    flags: ["json", "breaches"],
    summary: "report weak, reused, old and breached passwords",
    load: () => import("../commands/audit.ts"),
  },
  passwd: {
    group: "Share",
    args: [],
    flags: [],
    summary: "change the passphrase, or move to or from keys",
    details: "To a passphrase:  tuck passwd [-i OLD_KEY]\n" +
      "To keys:          tuck passwd [-i OLD_KEY] -R PUBLIC_KEYS\n" +
      "                  tuck passwd -i NEW_KEY   (from a passphrase)",
    load: () => import("../commands/passwd.ts"),
  },
  run: {
    group: "Scripts and shells",
    args: ["COMMAND…"],
    passesOn: true,
    flags: ["env-file", "no-mask"],
    summary: "run a command with secrets in its environment",
    details: "A variable set to tuck://NAME or tuck://NAME?field=FIELD gets that secret:\n" +
      "  TOKEN=tuck://work/api tuck run -- ./deploy",
    load: () => import("../commands/run.ts"),
  },
  credential: {
    group: "Scripts and shells",
    args: ["get|store|erase"],
    flags: [],
    summary: "give git the login whose url fits",
    details: "Set it up with: git config --global credential.helper '!tuck credential'",
    load: () => import("../commands/credential.ts"),
  },
  unlock: {
    group: "Scripts and shells",
    args: [],
    flags: ["for", "write"],
    summary: "let this shell read without the passphrase",
    details: 'Run it as: eval "$(tuck unlock)"\nWithout --write, changes still ask.',
    load: () => import("../commands/unlock.ts"),
  },
  lock: {
    group: "Scripts and shells",
    args: [],
    flags: [],
    summary: "end that, in every shell",
    load: () => import("../commands/lock.ts"),
  },
  completions: {
    group: "Scripts and shells",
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
  if (name === undefined) return "tuck";
  const { args, passesOn } = COMMANDS.get(name)!;
  return ["tuck", name, ...passesOn ? ["--"] : [], ...args].join(" ");
}
