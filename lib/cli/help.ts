import {
  BARE,
  COMMANDS,
  type FlagName,
  FLAGS,
  type FlagSpec,
  GLOBAL_FLAGS,
  synopsis,
} from "./table.ts";

type Row = readonly [left: string, right: string];

/** The help of one command, or of tuck. */
export function help(name: string | undefined): string {
  const globals = `Flags for all commands:\n${columns(GLOBAL_FLAGS.map(flagRow))}`;
  const command = name === undefined ? undefined : COMMANDS.get(name);
  if (command === undefined) {
    const rows = [...COMMANDS].map(([name, { summary }]): Row => [synopsis(name), summary]);
    return paragraphs(
      "tuck keeps your passwords in one age file.",
      `Usage:\n${columns([["tuck", BARE.summary], ["tuck --add", FLAGS.add.help], ...rows], 24)}`,
      globals,
      "`tuck COMMAND --help` shows a command's own flags.",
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

function flagRow(name: FlagName): Row {
  const { short, value, help }: FlagSpec = FLAGS[name];
  return [`${short ? `-${short}, ` : ""}--${name}${value ? ` ${value}` : ""}`, help];
}

function columns(rows: readonly Row[], most = Infinity): string {
  const width = Math.min(most, Math.max(...rows.map(([left]) => left.length)));
  return rows.map(([left, right]) =>
    left.length > width
      ? `  ${left}\n  ${" ".repeat(width)}  ${right}`
      : `  ${left.padEnd(width)}  ${right}`
  ).join("\n");
}

function paragraphs(...texts: (string | undefined)[]): string {
  return `${texts.filter((text) => text !== undefined).join("\n\n")}\n`;
}
