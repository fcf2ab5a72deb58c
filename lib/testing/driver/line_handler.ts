import type { Connection } from "./connection.ts";
import type { LineHandler } from "./conversation.ts";
import { checkTimeout, type WaitOptions } from "./waiting.ts";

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
