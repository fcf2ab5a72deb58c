// What a shell should offer at each place in a command line, worked out from the table.

import { FLAGS, type FlagSpec } from "../context/flags.ts";
import { BARE, COMMANDS, type CommandSpec, GLOBAL_FLAGS } from "./table.ts";

/** A list of words, `@names`, `@removed` (the names, with those too), `@files` or `@programs`. */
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
 * The offer for each situation; the first pattern that fits counts. A situation is `flag:FLAG` for
 * a flag's value, `COMMAND:-` for a word that starts with a dash, or else `COMMAND:N` after N words
 * that are not flags.
 */
export function situations(): [pattern: string, offer: Offer][] {
  const commands = [...COMMANDS.keys()].join(" ");
  const all: [string, Offer][] = [
    [":0", commands],
    ["help:1", commands],
    [":-", flagsOf(BARE)],
    ["history:1", "@removed"],
    ["restore:1", "@removed"],
    ...valueFlags().map(([flag, offer]): [string, Offer] => [`flag:${flag}`, offer]),
  ];
  for (const [name, command] of COMMANDS) {
    all.push([`${name}:-`, flagsOf(command)]);
    if (command.passesOn) all.push([`${name}:1`, "@programs"], [`${name}:*`, "@files"]);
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
  // This file is inside the vault, not on the disk.
  if (kind === "[FILE]") return "";
  const bare = kind.replace(/[[\]…]/g, "");
  if (/^(NAME|OLD|QUERY)$/.test(bare)) return "@names";
  if (/\b(FILE|PATH|KEY)\b/.test(bare)) return "@files";
  if (bare === "FIELD") return FIELDS;
  return bare.split("|").filter((word) => /^[a-z]/.test(word)).join(" ");
}
