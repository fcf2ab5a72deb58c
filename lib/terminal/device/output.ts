import type { Output } from "./device.ts";

/** A function that writes text to the output, in order, and never fails. */
export function writerTo(output: Output): (text: string) => void {
  const encoder = new TextEncoder();
  if ("writeSync" in output) {
    return (text) => {
      let bytes = encoder.encode(text);
      try {
        while (bytes.length > 0) bytes = bytes.subarray(output.writeSync(bytes));
      } catch {
        // The terminal has gone, which the reading side reports.
      }
    };
  }
  return (text) => {
    // The lock is released at once, so the stream's owner can write between prompts.
    const writer = output.getWriter();
    writer.write(encoder.encode(text)).catch(() => {});
    writer.releaseLock();
  };
}

/** Whether the output is known to be a file or a pipe. */
export function isRedirected(output: Output): boolean {
  return "writeSync" in output && output.isTerminal?.() === false;
}
