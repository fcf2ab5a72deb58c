import type { Connection } from "./connection.ts";
import type { LineHandler } from "./conversation.ts";
import { checkTimeout, type WaitOptions } from "./waiting.ts";

/** Implements `Program.eachLine`. */
export async function handleLines(
  connection: Connection,
  handler: LineHandler,
  { timeout = connection.timeout, signal }: WaitOptions,
): Promise<void> {
  const deadline = performance.now() + checkTimeout(timeout);
  const interval = handler.tick ? checkTimeout(handler.tickInterval ?? 1000) : Infinity;
  // Gives `null` at the end of the output, and `undefined` while no whole line has come.
  const nextLine = () =>
    connection.buffer.take(["\n"])?.before ?? (connection.ended ? null : undefined);
  const handleLine = (line: string) => handler.line(line.replace(/\r+$/, ""));
  try {
    await handler.setUp?.();
    for (let tickAt = performance.now() + interval;;) {
      const wait = Math.max(0, Math.min(tickAt, deadline) - performance.now());
      const line = await connection.conditions.until(nextLine, { timeout: wait, signal });
      if (line === null) break;
      if (line !== undefined && await handleLine(line) === "stop") return;
      if (performance.now() >= deadline) {
        throw connection.failure("timeout", `Timed out after ${timeout} ms handling lines.`);
      }
      if (performance.now() < tickAt) continue;
      const { unread } = connection.buffer;
      if (await handler.tick!(unread.includes("\n") ? "" : unread) === "stop") return;
      tickAt = performance.now() + interval;
    }
    if (connection.linkError !== undefined) {
      throw connection.failure("link", "Cannot read the next line.");
    }
    const last = connection.buffer.takeAll();
    if (last !== "") await handleLine(last);
  } finally {
    await handler.tearDown?.();
  }
}
