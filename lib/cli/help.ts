import { type FlagName, FLAGS, type FlagSpec } from "../context/flags.ts";
import { COMMANDS, DEFAULT_COMMAND, GLOBAL_FLAGS, GROUPS, synopsis } from "./table.ts";

const COLUMNS = 80;

type Row = readonly [left: string, right: string];

/** The help of one command, or of tuck. */
export function help(name: string | undefined): string {
  const globals = `Flags for all commands:\n${columns(GLOBAL_FLAGS.map(flagRow))}`;
  const command = name === undefined ? undefined : COMMANDS.get(name);
  if (command === undefined) {
    return paragraphs(
      "tuck keeps your passwords in one age file. `tuck COMMAND --help` says more.\n" +
        columns([["tuck", DEFAULT_COMMAND.summary], ["tuck --add", FLAGS.add.help]]),
      GROUPS.map(groupRows).join("\n"),
      globals,
    );
  }
  const { summary, details, flags } = command;
  return paragraphs(
    `Usage: ${synopsis(name)}${flags.length > 0 ? " [FLAGS]" : ""}`,
    `${summary[0].toUpperCase()}${summary.slice(1)}.`,
    details,
    flags.length > 0 ? `Flags:\n${columns(flags.map(flagRow))}` : undefined,
    globals,
  );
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
