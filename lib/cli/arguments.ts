import { didYouMean } from "../base/mod.ts";
import {
  ASK_MODES,
  type FlagName,
  FLAGS,
  type Flags,
  type FlagSpec,
  UsageError,
} from "../context/flags.ts";
import { commandHint } from "./command_hint.ts";
import { COMMANDS, type CommandSpec, DEFAULT_COMMAND, GLOBAL_FLAGS, synopsis } from "./table.ts";

const SPECS: ReadonlyMap<string, FlagSpec> = new Map(Object.entries(FLAGS));
/** `-` alone is a value, and so is a list that starts with it, as in `--columns -,url`. */
const LOOKS_LIKE_A_FLAG = /^-[^,]/;
/** Any other word that starts with a dash may be a secret, so no error quotes it. */
const LOOKS_LIKE_A_FLAG_NAME = /^(-[^-]|--[a-z][a-z-]{0,19})$/;
const KEY_HINT = "a private key is never an argument: store one with " +
  "`tuck set NAME FIELD --stdin < FILE`; where a public key is wanted, use the .pub file";
const MENU_HINT = "put a menu's whole command in quotes, as in --menu 'rofi -dmenu -i'";
const PICK_COPIES = "`tuck pick` already copies, and returns at once";
/** By command and flag, the hints where naming the commands that take the flag would mislead. */
const FLAG_HINTS: ReadonlyMap<string, string> = new Map([
  ["unlock generate", 'did you mean "--global"?'],
  ["pick clip", PICK_COPIES],
  ["pick detach", PICK_COPIES],
]);

interface GivenFlag {
  /** The long name, without dashes. It is empty for an unknown short flag. */
  readonly name: string;
  /** The flag as it was typed, without its value. */
  readonly typed: string;
  readonly value?: string;
}

/** A command line, checked against the table. */
export interface Invocation {
  /** The command's name. Undefined for `tuck` alone. */
  readonly name?: string;
  readonly command: CommandSpec;
  readonly args: readonly string[];
  readonly flags: Flags;
}

/** Parses a command line. An error never repeats a value or a stray word, which may be a secret. */
export function parseArguments(argv: readonly string[]): Invocation {
  const { given, positionals } = splitArguments(argv);
  const wantsHelp = positionals[0] === "help";
  const [name, ...args] = wantsHelp ? positionals.slice(1) : positionals;
  const command = name === undefined ? DEFAULT_COMMAND : COMMANDS.get(name);
  if (command === undefined) {
    throw new UsageError("no such command", { hint: commandHint(name, [...COMMANDS.keys()]) });
  }
  const flags: Flags = { ...wantsHelp && { help: true }, ...checkFlags(given, name, command) };
  if (!flags.help && !flags.version) {
    checkAskMode(flags);
    checkArgumentCount(name, command, args.length);
  }
  return { name, command, args, flags };
}

/**
 * Separates flags from positionals, as getopt does. Node's `parseArgs` would add 15 ms to a run.
 */
function splitArguments(argv: readonly string[]): { given: GivenFlag[]; positionals: string[] } {
  const rest = [...argv];
  const given: GivenFlag[] = [];
  const positionals: string[] = [];
  while (rest.length > 0) {
    const word = rest.shift()!;
    if (word === "--") break;
    if (!LOOKS_LIKE_A_FLAG.test(word)) {
      positionals.push(word);
      if (positionals.length > 1 && COMMANDS.get(positionals[0])?.wrapsCommand) break;
      continue;
    }
    for (const flag of word.startsWith("--") ? [longFlag(word)] : shortFlags(word)) {
      const needsValue = SPECS.get(flag.name)?.value !== undefined && flag.value === undefined;
      const takesNextWord = needsValue && !LOOKS_LIKE_A_FLAG.test(rest[0] ?? "");
      given.push(takesNextWord ? { ...flag, value: rest.shift() } : flag);
    }
  }
  return { given, positionals: [...positionals, ...rest] };
}

/** Reads `--name` or `--name=value`. */
function longFlag(word: string): GivenFlag {
  const [, name, value] = /^--([^=]*)(?:=(.*))?$/s.exec(word)!;
  return { name, typed: `--${name}`, value };
}

/**
 * Reads a group such as `-gu`. A flag that has a value takes the rest of the word, as in `-uada`.
 */
function shortFlags(word: string): GivenFlag[] {
  const letters = [...word.slice(1)];
  const flags: GivenFlag[] = [];
  while (letters.length > 0) {
    const letter = letters.shift();
    const [name = "", spec] = SPECS.entries().find(([, { short }]) => short === letter) ?? [];
    const value = spec?.value ? letters.splice(0).join("") : "";
    flags.push({ name, typed: `-${letter}`, value: value || undefined });
  }
  return flags;
}

/** Checks the flags against the command's row in the table, and collects their values. */
function checkFlags(
  given: readonly GivenFlag[],
  commandName: string | undefined,
  command: CommandSpec,
): Flags {
  const called = commandName ? `tuck ${commandName}` : "tuck";
  const hasMenu = given.some(({ name, value }) => name === "menu" && value);
  const hint = hasMenu ? MENU_HINT : `see \`${called} --help\``;
  const allowed: string[] = [...GLOBAL_FLAGS, ...command.flags];
  const flags: Record<string, string | string[] | true> = {};
  for (const { name, typed, value } of given) {
    if (!allowed.includes(name)) {
      if (!LOOKS_LIKE_A_FLAG_NAME.test(typed)) {
        throw new UsageError(`an argument starts with a dash, but is no flag of \`${called}\``, {
          hint: typed.startsWith("-----BEGIN") ? KEY_HINT : hint,
        });
      }
      throw new UsageError(`\`${called}\` has no flag ${typed}`, {
        hint: FLAG_HINTS.get(`${commandName} ${name}`) ?? whereFlagGoes(name) ??
          didYouMean(typed, allowed.map((flag) => `--${flag}`)) ?? hint,
      });
    }
    const spec = SPECS.get(name)!;
    if (spec.value === undefined) {
      if (value !== undefined) throw new UsageError(`${typed} takes no value`, { hint });
      flags[name] = true;
    } else if (!value) {
      throw new UsageError(`${typed} needs a value: --${name}=${spec.value}`, { hint });
    } else if (spec.repeatable) {
      flags[name] = [...flags[name] as string[] ?? [], value];
    } else if (name in flags && flags[name] !== value) {
      throw new UsageError(`--${name} is given twice`, { hint });
    } else {
      flags[name] = value;
    }
  }
  return flags;
}

/** A hint that names the commands which do take this flag, if any does. */
function whereFlagGoes(flag: string): string | undefined {
  const names = [...COMMANDS].filter(([, { flags }]) => flags.includes(flag as FlagName))
    .map(([name]) => `\`tuck ${name}\``);
  return names.length > 0 ? `--${flag} goes with ${names.join(", ")}` : undefined;
}

/** In `tuck get --ask mail`, the name is not missing: `--ask` has taken it. */
function checkAskMode({ ask }: Flags): void {
  if (ask === undefined || ASK_MODES.some((mode) => mode === ask)) return;
  throw new UsageError("--ask is terminal, dialog, auto or never", {
    hint: "it takes the next word as its value, as in --ask auto",
  });
}

function checkArgumentCount(name: string | undefined, command: CommandSpec, count: number): void {
  const hint = `usage: ${synopsis(name)}`;
  const firstOmitted = command.args[count];
  if (firstOmitted && !firstOmitted.startsWith("[")) {
    throw new UsageError(`${firstOmitted.replace("…", "")} is missing`, { hint });
  }
  const takesAnyNumber = command.args.some((arg) => arg.includes("…"));
  if (takesAnyNumber || count <= command.args.length) return;
  const hints = [hint];
  if (command.flags.includes("stdin")) {
    hints.push("a secret is asked for, never given as an argument");
  }
  if (command.flags.includes("output")) hints.push("-o FILE names the file to write");
  if (name === "unlock") hints.push("--for DURATION says how long, as in --for 8h");
  if (name === "gen") hints.push("--length N sets the length, and `tuck add NAME -g` stores one");
  if (command.args[0] === "NAME") hints.push('a name has "-" for each space');
  throw new UsageError("too many arguments", { hint: hints.join("; ") });
}
