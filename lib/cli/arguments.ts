import { parseArgs } from "node:util";
import { didYouMean, TuckError } from "../base/mod.ts";
import {
  BARE,
  COMMANDS,
  type CommandSpec,
  type FlagName,
  FLAGS,
  type Flags,
  type FlagSpec,
  GLOBAL_FLAGS,
  synopsis,
} from "./table.ts";

/** The command line is wrong. */
export class UsageError extends TuckError {
  override name = "UsageError";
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
  const options = Object.fromEntries(
    Object.entries<FlagSpec>(FLAGS).map(([flag, { value, short }]) => [
      flag,
      { type: value ? "string" : "boolean", ...(short && { short }) } as const,
    ]),
  );
  const { tokens, positionals } = parseArgs({
    args: [...argv],
    options,
    strict: false,
    tokens: true,
  });
  const wantsHelp = positionals[0] === "help";
  const [name, ...args] = wantsHelp ? positionals.slice(1) : positionals;
  const command = name === undefined ? BARE : COMMANDS.get(name);
  if (command === undefined) {
    throw new UsageError("no such command", {
      hint: didYouMean(name, [...COMMANDS.keys()]) ??
        "`tuck get NAME` prints a password, and `tuck --help` lists the commands",
    });
  }

  const hint = `see \`tuck ${name ? `${name} ` : ""}--help\``;
  const allowed: string[] = [...GLOBAL_FLAGS, ...command.flags];
  const flags: Record<string, string | true> = wantsHelp ? { help: true } : {};
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    if (!allowed.includes(token.name)) {
      throw new UsageError(`\`tuck${name ? ` ${name}` : ""}\` has no flag ${token.rawName}`, {
        hint: didYouMean(token.rawName, allowed.map((flag) => `--${flag}`)) ?? hint,
      });
    }
    const { value: kind }: FlagSpec = FLAGS[token.name as FlagName];
    const { value } = token;
    if (kind && (!value || !token.inlineValue && /^-./.test(value))) {
      throw new UsageError(`${token.rawName} needs a value: --${token.name}=${kind}`, { hint });
    }
    if (!kind && value !== undefined) {
      throw new UsageError(`${token.rawName} takes no value`, { hint });
    }
    if (kind && token.name in flags && flags[token.name] !== value) {
      throw new UsageError(`--${token.name} is given twice`, { hint });
    }
    flags[token.name] = value ?? true;
  }

  if (!flags.help && !flags.version) checkCount(name, command, args.length);
  return { name, command, args, flags };
}

function checkCount(name: string | undefined, command: CommandSpec, count: number): void {
  const hint = `usage: ${synopsis(name)}`;
  const next = command.args[count];
  if (next && !next.startsWith("[")) throw new UsageError(`${next} is missing`, { hint });
  if (count <= command.args.length) return;
  const takesSecret = command.flags.includes("stdin");
  throw new UsageError("too many arguments", {
    hint: takesSecret ? `${hint}; a secret is asked for, never given as an argument` : hint,
  });
}

/** `text` as a whole number within bounds. `what` names it in the error. */
export function wholeNumber(text: string, what: string, least: number, most: number): number {
  const number = /^\d+$/.test(text) ? Number(text) : NaN;
  if (number >= least && number <= most) return number;
  const range = most < Number.MAX_SAFE_INTEGER
    ? `from ${least} to the limit of ${most}`
    : `from ${least} up`;
  throw new UsageError(`${what} is a whole number ${range}`);
}

/** Refuses more than one of these flags. */
export function atMostOne(flags: Flags, ...names: FlagName[]): void {
  const [first, second] = names.filter((name) => flags[name] !== undefined);
  if (second) throw new UsageError(`--${first} and --${second} cannot be used together`);
}
