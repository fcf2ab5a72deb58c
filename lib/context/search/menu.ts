// Choosing an entry in another program, such as fzf, dmenu or rofi.

import { NotFoundError, TuckError } from "../../base/mod.ts";
import type { Entry } from "../../entries/mod.ts";
import { entryRows } from "./entry_rows.ts";

/** What a shell exits with when it cannot run a command, and when it cannot find one. */
const NOT_STARTED = [126, 127];

/**
 * Runs a shell command with one row for each entry on its stdin, and gives the entry whose row, or
 * whose name alone, it prints. The rows hold nothing that `show` would mask.
 */
export async function chooseInMenu(
  command: string,
  entries: readonly Entry[],
  signal: AbortSignal,
): Promise<Entry> {
  const rows = entryRows(entries);
  const answer = singleSpaced(await runMenu(command, rows, signal));
  const byRow = entries.filter((_, index) => singleSpaced(rows[index]) === answer);
  const [chosen, other] = byRow.length > 0 ? byRow : entries.filter(({ name }) => name === answer);
  if (chosen && !other) return chosen;
  // dmenu prints whatever was typed into it, which may be a secret, so it is not repeated.
  throw new NotFoundError("the menu's answer is not one entry's row", {
    hint: "choose one row; the menu must print it, or the name at its start",
  });
}

async function runMenu(
  command: string,
  rows: readonly string[],
  signal: AbortSignal,
): Promise<string> {
  const [shell, flag] = Deno.build.os === "windows" ? ["cmd", "/c"] : ["/bin/sh", "-c"];
  const pipes = { stdin: "piped", stdout: "piped", stderr: "inherit" } as const;
  const menu = new Deno.Command(shell, { args: [flag, command], ...pipes }).spawn();
  signal.addEventListener("abort", () => close(menu));
  const input = new TextEncoder().encode(rows.map((row) => `${row}\n`).join(""));
  // A menu may end before it has read every row.
  ReadableStream.from([input]).pipeTo(menu.stdin).catch(() => {});
  const { code, stdout } = await menu.output();
  if (NOT_STARTED.includes(code)) {
    throw new TuckError("the menu did not start", {
      hint: "--menu takes a command that is installed, such as fzf, dmenu or 'rofi -dmenu'",
    });
  }
  const answer = new TextDecoder().decode(stdout);
  if (code !== 0 || answer.trim() === "") throw new TuckError("nothing was chosen");
  return answer;
}

/**
 * Ends the shell and the menu that it runs. Without `pkill` both stay until the person closes them,
 * since a menu that outlived tuck would take the keys that are meant for the terminal's own shell.
 */
function close(shell: Deno.ChildProcess): void {
  try {
    new Deno.Command("pkill", { args: ["-P", String(shell.pid)] }).outputSync();
    shell.kill();
  } catch {
    // There is no `pkill`, or the shell has ended with its menu.
  }
}

/** A menu, or a filter after it, may change the spaces that align the columns. */
function singleSpaced(row: string): string {
  return row.trim().replace(/[ \t]+/g, " ");
}
