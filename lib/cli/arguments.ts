import { didYouMean } from "../base/mod.ts";
import { type FlagName, FLAGS, type Flags, type FlagSpec, UsageError } from "../context/flags.ts";
import { commandHint } from "./other_names.ts";
import { BARE, COMMANDS, type CommandSpec, GLOBAL_FLAGS, synopsis } from "./table.ts";

const SPECS: ReadonlyMap<string, FlagSpec> = new Map(Object.entries(FLAGS));
const LOOKS_LIKE_A_FLAG = /^-./s;

interface GivenFlag {
  /** Its name in the table, if it has one. */
  readonly flag: string;
  /** As it was typed, less its value. */
  readonly typed: string;
  readonly value?: string;
}

/** A command line, checked against the table. */
export interface Invocation {
  /** Nothing for `tuck` alone. */
  readonly name?: string;
  readonly command: CommandSpec;
  readonly args: readonly string[];
  readonly flags: Flags;
}

/** Reads a command line. An error never repeats a value or a stray word: it may be a secret. */
export function parseArguments(argv: readonly string[]): Invocation {
  const { given, positionals } = splitWords(argv);
  const wantsHelp = positionals[0] === "help";
  const [name, ...args] = wantsHelp ? positionals.slice(1) : positionals;
  const command = name === undefined ? BARE : COMMANDS.get(name);
  if (command === undefined) {
    throw new UsageError("no such command", { hint: commandHint(name, [...COMMANDS.keys()]) });
  }

  const hint = `see \`tuck ${name ? `${name} ` : ""}--help\``;
  const allowed: string[] = [...GLOBAL_FLAGS, ...command.flags];
  const flags: Record<string, string | string[] | true> = wantsHelp ? { help: true } : {};
  for (const { flag, typed, value } of given) {
    if (!allowed.includes(flag)) {
      throw new UsageError(`\`tuck${name ? ` ${name}` : ""}\` has no flag ${typed}`, {
        hint: whereFlagGoes(flag) ?? didYouMean(typed, allowed.map((flag) => `--${flag}`)) ?? hint,
      });
    }
    const { value: kind, many } = SPECS.get(flag)!;
    if (kind && !value) throw new UsageError(`${typed} needs a value: --${flag}=${kind}`, { hint });
    if (!kind && value !== undefined) throw new UsageError(`${typed} takes no value`, { hint });
    if (kind && !many && flag in flags && flags[flag] !== value) {
      throw new UsageError(`--${flag} is given twice`, { hint });
    }
    flags[flag] = many ? [...flags[flag] as string[] ?? [], value!] : value ?? true;
  }

  if (!flags.help && !flags.version) checkCount(name, command, args.length);
  return { name, command, args, flags };
}

/** Tells flags from the other words, as getopt does. `parseArgs` would add 15 ms to every run. */
function splitWords(argv: readonly string[]): { given: GivenFlag[]; positionals: string[] } {
  const [rest, given, positionals] = [[...argv], [] as GivenFlag[], [] as string[]];
  const take = (flag: string, typed: string, value?: string): void => {
    if (SPECS.get(flag)?.value && !LOOKS_LIKE_A_FLAG.test(rest[0] ?? "")) value ??= rest.shift();
    given.push({ flag, typed, value });
  };
  for (let word; (word = rest.shift()) !== undefined && word !== "--";) {
    if (!LOOKS_LIKE_A_FLAG.test(word)) {
      positionals.push(word);
      if (positionals.length > 1 && COMMANDS.get(positionals[0])?.passesOn) break;
    } else if (word.startsWith("--")) {
      const [, flag, value] = /^--([^=]*)(?:=(.*))?$/s.exec(word)!;
      take(flag, `--${flag}`, value);
    } else {
      const letters = [...word.slice(1)];
      for (let letter; (letter = letters.shift()) !== undefined;) {
        const [flag = "", spec] = SPECS.entries().find(([, { short }]) => short === letter) ?? [];
        take(flag, `-${letter}`, spec?.value && letters.splice(0).join("") || undefined);
      }
    }
  }
  return { given, positionals: [...positionals, ...rest] };
}

function whereFlagGoes(flag: string): string | undefined {
  const names = [...COMMANDS].filter(([, { flags }]) => flags.includes(flag as FlagName))
    .map(([name]) => `\`tuck ${name}\``);
  return names.length > 0 ? `--${flag} goes with ${names.join(", ")}` : undefined;
}

function checkCount(name: string | undefined, command: CommandSpec, count: number): void {
  const hint = `usage: ${synopsis(name)}`;
  const next = command.args[count];
  if (next && !next.startsWith("[")) {
    throw new UsageError(`${next.replace("…", "")} is missing`, { hint });
  }
  if (count <= command.args.length || command.args.some((arg) => arg.includes("…"))) return;
  const hints = [hint];
  if (command.flags.includes("stdin")) {
    hints.push("a secret is asked for, never given as an argument");
  }
  if (command.args[0] === "NAME") hints.push('a name has "-" for each space');
  throw new UsageError("too many arguments", { hint: hints.join("; ") });
}
