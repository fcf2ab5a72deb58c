import type { Observer, ProgramEvent } from "./events.ts";
import { castHeader, castLine } from "./recording.ts";
import { describeStatus, quote } from "./wording.ts";

/** The path of a file to create or overwrite, or something open such as `Deno.stderr`. */
export type Destination = string | URL | { writeSync(bytes: Uint8Array): number };

/** Where a run is written as it goes. Secrets are hidden in all of them. */
export interface WatchOptions {
  /** Functions that hear every event. */
  observers?: readonly Observer[];
  /** Gets a copy of the output. */
  tee?: Destination;
  /** Gets a readable line for every event. */
  log?: Destination;
  /** Gets a recording in asciicast v2. */
  record?: Destination;
}

/** The observers that the options ask for. The files that they write are added to `files`. */
export function openObservers(
  options: WatchOptions,
  size: { columns: number; rows: number },
  files: DisposableStack,
): Observer[] {
  const observers = [...options.observers ?? []];
  const add = (to: Destination | undefined, format: (event: ProgramEvent) => string, head = "") => {
    if (to === undefined) return;
    const write = open(to, files);
    write(head);
    observers.push((event) => write(format(event)));
  };
  add(options.tee, (event) => event.type === "receive" ? event.text : "");
  add(options.log, logLine);
  add(options.record, castLine, castHeader(size));
  return observers;
}

function open(to: Destination, files: DisposableStack): (text: string) => void {
  const writer = typeof to === "string" || to instanceof URL
    ? files.use(Deno.openSync(to, { write: true, create: true, truncate: true, mode: 0o600 }))
    : to;
  const encoder = new TextEncoder();
  return (text) => {
    const bytes = encoder.encode(text);
    for (let done = 0; done < bytes.length;) done += writer.writeSync(bytes.subarray(done));
  };
}

function logLine(event: ProgramEvent): string {
  return `${(event.time / 1000).toFixed(3).padStart(8)} ${event.type.padEnd(7)} ${detail(event)}\n`;
}

function detail(event: ProgramEvent): string {
  switch (event.type) {
    case "send":
    case "receive":
      return quote(event.text);
    case "expect":
      return `${event.awaited}: ${event.met ? "met" : "failed"}`;
    case "signal":
      return event.signal;
    case "resize":
      return `${event.columns}x${event.rows}`;
    case "exit":
      return describeStatus(event.status);
  }
}
