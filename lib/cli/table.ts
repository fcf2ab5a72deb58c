// Every command, once. Parsing, help and completion all read this table.

import type { FlagName } from "../context/flags.ts";
import type { Context } from "../context/mod.ts";

/** The version that `--version` prints. A test keeps it equal to deno.json's. */
export const VERSION = "0.3.0";

/** The flags that every command takes. */
export const GLOBAL_FLAGS: readonly FlagName[] = [
  "vault",
  "identity",
  "recipients-file",
  "passphrase-file",
  "ask",
  "work-factor",
  "help",
  "version",
];

/** The headings of the help, in order. */
export const GROUPS = ["Read", "Change", "Move in and out", "Share", "Scripts and shells"] as const;

/** A command's module. */
export interface Command {
  /** Runs the command. A number that it returns is the exit code. */
  run(context: Context): Promise<number | void>;
}

/** A command's row in the table. */
export interface CommandSpec {
  readonly group: typeof GROUPS[number];
  /**
   * Its arguments: optional ones in brackets, `a|b` for a choice, and `…` after one that may be
   * repeated. `NAME` and `OLD` are existing entries.
   */
  readonly args: readonly string[];
  /** Whether its arguments are another program's command line, in which tuck parses no flags. */
  readonly wrapsCommand?: true;
  /**
   * Where it asks without `--ask`, if not on stdin. For a command that is often started with no
   * terminal, or whose stdin never carries a passphrase.
   */
  readonly ask?: "auto";
  /** Whether it asks even while the vault is unlocked. */
  readonly alwaysAsks?: true;
  readonly flags: readonly FlagName[];
  readonly summary: string;
  /** Further text for `tuck COMMAND --help`. */
  readonly details?: string;
  /**
   * Imports its file. Only `completions` has none: it prints this table, so it is part of `cli`.
   */
  readonly load?: () => Promise<Command>;
}

const GENERATOR_FLAGS: readonly FlagName[] = ["length", "words", "no-symbols", "clip", "detach"];

const QUERY_DETAILS =
  "QUERY is an exact name, a URL, or words from a name, title, username or URL.";
const TERMINAL_QUERY_DETAILS = `${QUERY_DETAILS}\nA script must give the exact name.`;

/** `tuck` without a command. */
export const DEFAULT_COMMAND: CommandSpec = {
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
    flags: ["username", "url", "generate", "stdin", ...GENERATOR_FLAGS],
    summary: "add an entry",
    details: 'Asks for the secret. A name holds no whitespace; "/" groups names.',
    load: () => import("../commands/add.ts"),
  },
  find: {
    group: "Read",
    args: ["WORD…"],
    flags: ["notes", "json"],
    summary: "list the entries that match every word",
    details: "Searches names, titles, usernames and URLs, whatever the case and accents.\n" +
      "A page's URL finds the entries for its site.",
    load: () => import("../commands/find.ts"),
  },
  show: {
    group: "Read",
    args: ["QUERY…"],
    flags: ["reveal", "json"],
    summary: "show a whole entry, with its secrets masked",
    details: QUERY_DETAILS,
    load: () => import("../commands/show.ts"),
  },
  get: {
    group: "Read",
    args: ["NAME", "[FIELD]"],
    flags: ["clip", "detach", "qr", "earlier"],
    summary: "print one field, by default the password",
    load: () => import("../commands/get.ts"),
  },
  copy: {
    group: "Read",
    args: ["QUERY…"],
    flags: [],
    summary: "copy the username, the password and the code in turn",
    details: `${QUERY_DETAILS}\nA key goes on to the next value; q stops.\n` +
      "The clipboard is cleared at the end, or after 45 seconds without a key.",
    load: () => import("../commands/copy.ts"),
  },
  pick: {
    group: "Read",
    args: ["[WORD…]"],
    ask: "auto",
    flags: ["menu", "field", "type"],
    summary: "choose an entry from a list, and copy or type its password",
    details: "Words narrow the list, and if one entry is left it is taken.\n" +
      "tuck returns at once, and the clipboard is cleared after 45 seconds.\n" +
      "For a key binding: tuck pick --menu 'rofi -dmenu -i'",
    load: () => import("../commands/pick.ts"),
  },
  edit: {
    group: "Change",
    args: ["QUERY…"],
    flags: [],
    summary: "change an entry in a form",
    details: `${QUERY_DETAILS}\nCtrl-S saves, Escape cancels, and Ctrl-N adds a field.`,
    load: () => import("../commands/edit.ts"),
  },
  set: {
    group: "Change",
    args: ["NAME", "[FIELD]"],
    flags: ["generate", "stdin", "unset", ...GENERATOR_FLAGS],
    summary: "change one field, by default the password",
    details: "Asks for the value. The old one stays in the history.\n" +
      "password, username, url, otp, notes and title have a meaning; others are yours.",
    load: () => import("../commands/set.ts"),
  },
  ls: {
    group: "Read",
    args: ["[QUERY]"],
    flags: ["tree", "json", "removed"],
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
    args: ["QUERY…"],
    flags: [],
    summary: "list an entry's earlier versions, masked",
    details: TERMINAL_QUERY_DETAILS,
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
    flags: GENERATOR_FLAGS,
    summary: "print a new password; needs no vault",
    load: () => import("../commands/gen.ts"),
  },
  otp: {
    group: "Read",
    args: ["QUERY…"],
    flags: ["at", "clip", "detach", "qr"],
    summary: "print the one-time code",
    details: `${TERMINAL_QUERY_DETAILS}\n` +
      "`tuck set NAME otp` stores the secret: bare, or an otpauth:// or steam:// URI.\n" +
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
    group: "Move in and out",
    args: ["FILE"],
    flags: [],
    summary: "take in the changes from another copy of the vault",
    details: "FILE stays as it is. If it has another passphrase, tuck asks for that too.",
    load: () => import("../commands/merge.ts"),
  },
  sync: {
    group: "Share",
    args: ["[URL]"],
    flags: ["trust-remote", "overwrite-remote"],
    summary: "fetch, merge, commit and push the vault with git",
    details: "The first time on each machine, give the URL of a git repository.",
    load: () => import("../commands/sync.ts"),
  },
  keys: {
    group: "Share",
    args: ["[add|rm|accept]", "[KEY…]"],
    flags: ["name", "json"],
    summary: "list, add, remove or accept who can open the vault",
    details: "tuck keys add KEY|FILE [--name N]   let a public key open the vault\n" +
      "tuck keys rm NAME|KEY…              remove members\n" +
      "tuck keys accept NAME|KEY…          accept those that another machine added",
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
    alwaysAsks: true,
    flags: ["to"],
    summary: "change the passphrase, or move to or from keys",
    details: "tuck passwd                  a new passphrase, replacing the old or all keys\n" +
      "tuck passwd --to keys        to your own key, from --identity or TUCK_IDENTITY\n" +
      "tuck passwd -R PUBLIC_KEYS   to just these keys\n" +
      "It names every key that loses access, and on a terminal it asks first.\n" +
      "A key's own passphrase is changed with `ssh-keygen -p` or `age -p`.",
    load: () => import("../commands/passwd.ts"),
  },
  run: {
    group: "Scripts and shells",
    args: ["COMMAND…"],
    wrapsCommand: true,
    ask: "auto",
    flags: ["env-file", "no-mask"],
    summary: "run a command with secrets in its environment",
    details: "A variable set to tuck://NAME gets that entry's password. Add ?field=FIELD for\n" +
      "another field, or ?code for the one-time code:\n" +
      "  TOKEN=tuck://work/api tuck run -- ./deploy",
    load: () => import("../commands/run.ts"),
  },
  inject: {
    group: "Scripts and shells",
    args: ["[TEMPLATE]"],
    ask: "auto",
    flags: ["output"],
    summary: "write a template, or stdin, with its secrets filled in",
    details: "{{ tuck://NAME }} becomes that entry's password. Add ?field=FIELD for another\n" +
      "field, or ?code for the one-time code. If one is missing, nothing is written.",
    load: () => import("../commands/inject.ts"),
  },
  unlock: {
    group: "Scripts and shells",
    args: [],
    alwaysAsks: true,
    flags: ["global", "for", "write"],
    summary: "read without the passphrase for a while",
    details: 'For this shell, run it as: eval "$(tuck unlock)"\n' +
      "For every program, run: tuck unlock --global\n" +
      "Without --write, changes still ask. With TUCK_UNLOCK=DURATION, any passphrase\n" +
      "that you type starts a global unlock for reading.",
    load: () => import("../commands/unlock.ts"),
  },
  lock: {
    group: "Scripts and shells",
    args: [],
    flags: [],
    summary: "end every unlock of the vault, global or in a shell",
    load: () => import("../commands/lock.ts"),
  },
  status: {
    group: "Scripts and shells",
    args: [],
    flags: ["json"],
    summary: "say whether the vault is unlocked, and synced",
    details: "It asks nothing. The exit code is 0 if reading would ask nothing, 3 if the vault\n" +
      "is locked, and 1 if there is no vault.",
    load: () => import("../commands/status.ts"),
  },
  browser: {
    group: "Scripts and shells",
    args: ["[install|uninstall|forget]", "[BROWSER…]"],
    flags: [],
    summary: "fill logins through the KeePassXC-Browser extension",
    details: "tuck browser                        say what is set up, and what is wrong\n" +
      "tuck browser install [BROWSER…]     register tuck, with this vault and key\n" +
      "tuck browser uninstall [BROWSER…]   undo that\n" +
      "tuck browser forget NAME            end a pairing\n" +
      "BROWSER is firefox, chromium, chrome, brave, edge or vivaldi.\n" +
      "Without one, install takes those that it finds.",
    load: () => import("../commands/browser.ts"),
  },
  credential: {
    group: "Scripts and shells",
    args: ["get|store|erase"],
    ask: "auto",
    flags: [],
    summary: "give git the login whose url fits",
    details: "Set it up with: git config --global credential.helper '!tuck credential'",
    load: () => import("../commands/credential.ts"),
  },
  completions: {
    group: "Scripts and shells",
    args: ["bash|zsh|fish"],
    flags: [],
    summary: "print a completion script",
    details: 'bash, zsh:  eval "$(tuck completions bash)"   (in zsh, after compinit)\n' +
      "fish:       tuck completions fish | source",
  },
}));

/** How a command is called, without its flags. */
export function synopsis(name: string | undefined, withFlags = false): string {
  if (name === undefined) return "tuck";
  const { args, wrapsCommand } = COMMANDS.get(name)!;
  const flags = withFlags ? ["[FLAGS]"] : [];
  // A flag after another program's name would go to that program.
  const words = wrapsCommand ? [...flags, "--", ...args] : [...args, ...flags];
  return ["tuck", name, ...words].join(" ");
}
