import type { Connection } from "./connection.ts";
import { checkTimeout, type WaitOptions } from "./waiting.ts";

/**
 * A caller's own logic for a conversation. One function runs at a time, and each is awaited.
 * `line` or `tick` ends the conversation by returning `"stop"`.
 */
export interface LineHandler {
  /** Runs first. */
  setUp?(): unknown;
  /** Gets each line of output, without its line end. */
  line(text: string): unknown;
  /** Runs at intervals. It gets the unfinished line, which is where a prompt would be. */
  tick?(unfinished: string): unknown;
  /** The milliseconds between ticks. The default is 1,000. */
  tickInterval?: number;
  /** Runs last, however the conversation ends. */
  tearDown?(): unknown;
}

export async function handleLines(
  to: Connection,
  handler: LineHandler,
  { timeout = to.timeout, signal }: WaitOptions,
): Promise<void> {
  const deadline = performance.now() + checkTimeout(timeout);
  const interval = handler.tick ? checkTimeout(handler.tickInterval ?? 1000) : Infinity;
  const nextLine = () => to.buffer.take(["\n"])?.before ?? (to.ended ? null : undefined);
  const hear = (line: string) => handler.line(line.replace(/\r+$/, ""));
  try {
    await handler.setUp?.();
    for (let tickAt = performance.now() + interval;;) {
      const wait = Math.max(0, Math.min(tickAt, deadline) - performance.now());
      const line = await to.conditions.until(nextLine, { timeout: wait, signal });
      if (line === null) break;
      if (line !== undefined && await hear(line) === "stop") return;
      if (performance.now() >= deadline) {
        throw to.failure("timeout", `Timed out after ${timeout} ms handling lines.`);
      }
      if (performance.now() < tickAt) continue;
      const { unread } = to.buffer;
      if (await handler.tick!(unread.includes("\n") ? "" : unread) === "stop") return;
      tickAt = performance.now() + interval;
    }
    if (to.fault !== undefined) throw to.failure("link", "Cannot read the next line.");
    const last = to.buffer.takeAll();
    if (last !== "") await hear(last);
  } finally {
    await handler.tearDown?.();
  }
}
