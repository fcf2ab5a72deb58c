import { type FlagName, FLAGS, type FlagSpec } from "../context/flags.ts";
import { COMMANDS, DEFAULT_COMMAND, GLOBAL_FLAGS, GROUPS, synopsis } from "./table.ts";

const COLUMNS = 80;
const COMMON_FLAGS = GLOBAL_FLAGS.filter((name) => name !== "help" && name !== "version");

type Row = readonly [left: string, right: string];

/** The help of one command, or of tuck. */
export function help(name: string | undefined): string {
  const command = name === undefined ? undefined : COMMANDS.get(name);
  if (command === undefined) {
    return paragraphs(
      "tuck keeps your passwords in one age file. `tuck COMMAND --help` says more.\n" +
        columns([["tuck", DEFAULT_COMMAND.summary], ["tuck --add", FLAGS.add.help]]),
      GROUPS.map(groupRows).join("\n"),
      `Flags for all commands, besides --help and --version:\n${
        columns(COMMON_FLAGS.map(flagRow))
      }`,
    );
  }
  const { summary, details, flags } = command;
  return paragraphs(
    `Usage: ${synopsis(name, flags.length > 0)}`,
    `${summary[0].toUpperCase()}${summary.slice(1)}.`,
    details,
    flags.length > 0 ? `Flags:\n${columns(flags.map(flagRow))}` : undefined,
    commonFlagsLine(),
  );
}

/** Names the flags of all commands by their shortest spelling. `tuck --help` explains them. */
function commonFlagsLine(): string {
  const spellings = COMMON_FLAGS.map((name) => {
    const { short }: FlagSpec = FLAGS[name];
    return short ? `-${short}` : `--${name}`;
  });
  return `Common flags: ${spellings.join(" ")} (tuck --help)`;
}

/** Lists a group's commands and their arguments, filling each row before it starts the next. */
function groupRows(group: string): string {
  const margin = Math.max(...GROUPS.map(({ length }) => length)) + 2;
  const rows: string[] = [];
  for (const [name, command] of COMMANDS) {
    if (command.group !== group) continue;
    const usage = synopsis(name).slice("tuck ".length);
    const longer = `${rows.at(-1)}   ${usage}`;
    if (rows.length > 0 && longer.length <= COLUMNS) rows[rows.length - 1] = longer;
    else rows.push((rows.length > 0 ? "" : `${group}:`).padEnd(margin) + usage);
  }
  return rows.join("\n");
}

function flagRow(name: FlagName): Row {
  const { short, value, help }: FlagSpec = FLAGS[name];
  return [`${short ? `-${short}, ` : ""}--${name}${value ? ` ${value}` : ""}`, help];
}

function columns(rows: readonly Row[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n");
}

function paragraphs(...texts: (string | undefined)[]): string {
  return `${texts.filter((text) => text !== undefined).join("\n\n")}\n`;
}
