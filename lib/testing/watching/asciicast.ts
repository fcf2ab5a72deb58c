// asciicast v2: a JSON header, then a line of [seconds, code, text] for each event. The format has
// no code for a signal or an exit, so those are markers, which players accept.

import { TERMINAL_TYPE } from "../screen/mod.ts";
import type { ProgramEvent } from "./events.ts";

export function asciicastHeader(size: { columns: number; rows: number }): string {
  const timestamp = Math.floor(Date.now() / 1000);
  const header = { version: 2, width: size.columns, height: size.rows, timestamp };
  return `${JSON.stringify({ ...header, env: { TERM: TERMINAL_TYPE } })}\n`;
}

export function asciicastLine(event: ProgramEvent): string {
  const line = (code: string, text: string) =>
    `${JSON.stringify([Math.round(event.time * 1000) / 1e6, code, text])}\n`;
  switch (event.type) {
    case "receive":
      return line("o", event.text);
    case "send":
      return line("i", event.text);
    case "resize":
      return line("r", `${event.columns}x${event.rows}`);
    case "signal":
      return line("m", `signal ${event.signal}`);
    case "exit":
      return line("m", `exit ${event.status.code} ${event.status.signal ?? ""}`.trim());
    case "expect":
      return "";
  }
}
