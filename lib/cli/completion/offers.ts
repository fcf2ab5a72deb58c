// What a shell should offer at each place in a command line, worked out from the table.

import { ASK_MODES, FLAGS, type FlagSpec } from "../../context/flags.ts";
import { COMMANDS, type CommandSpec, DEFAULT_COMMAND, GLOBAL_FLAGS } from "../table.ts";

/**
 * The candidates at one place: words separated by spaces, or a list that the shell makes. Those
 * are `@names` (of entries), `@removed` (of present and removed entries), `@files` and `@programs`.
 */
type Offer = string;

const FIELDS = "password username url otp notes title";

/** Both spellings of each flag that takes a value, with what to offer for that value. */
export function valueFlags(): [spelling: string, offer: Offer][] {
  return Object.entries<FlagSpec>(FLAGS).flatMap(([name, { value, short }]) =>
    value === undefined ? [] : [`--${name}`, ...short ? [`-${short}`] : []]
      .map((spelling): [string, Offer] => [spelling, offerFor(value)])
  );
}

/**
 * The cases of each script's `switch`, in which the first match wins. A script describes the word
 * being completed as one of these situations:
 *
 * - `flag:FLAG`: it is that flag's value.
 * - `COMMAND:-`: it starts with a dash.
 * - `COMMAND:N`: it follows N positionals, counting the command.
 */
export function situations(): [pattern: string, offer: Offer][] {
  const commands = [...COMMANDS.keys()].join(" ");
  const all: [string, Offer][] = [
    [":0", commands],
    ["help:1", commands],
    [":-", flagsOf(DEFAULT_COMMAND)],
    ["history:1", "@removed"],
    ["restore:1", "@removed"],
    ...valueFlags().map(([flag, offer]): [string, Offer] => [`flag:${flag}`, offer]),
  ];
  for (const [name, command] of COMMANDS) {
    all.push([`${name}:-`, flagsOf(command)]);
    if (command.wrapsCommand) all.push([`${name}:1`, "@programs"], [`${name}:*`, "@files"]);
    command.args.forEach((kind, i) => {
      all.push([`${name}:${kind.includes("…") ? "*" : i + 1}`, offerFor(kind)]);
    });
  }
  return all.filter(([, offer]) => offer !== "");
}

function flagsOf({ flags }: CommandSpec): Offer {
  return [...flags, ...GLOBAL_FLAGS].map((name) => `--${name}`).join(" ");
}

function offerFor(kind: string): Offer {
  // `extract`'s FILE is an attachment in the vault, not a file on disk.
  if (kind === "[FILE]") return "";
  const bare = kind.replace(/[[\]…]/g, "");
  if (/^(NAME|OLD|QUERY)$/.test(bare)) return "@names";
  if (/\b(FILE|PATH|KEY|TEMPLATE)\b/.test(bare)) return "@files";
  if (bare === "COMMAND") return "@programs";
  if (bare === "WHERE") return ASK_MODES.join(" ");
  if (bare === "FIELD") return FIELDS;
  return bare.split("|").filter((word) => /^[a-z]/.test(word)).join(" ");
}
