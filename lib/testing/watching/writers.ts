import type { Observer, ProgramEvent } from "./events.ts";
import { asciicastHeader, asciicastLine } from "./asciicast.ts";
import { describeStatus, quote } from "../wording.ts";

/** The path of a file to create or overwrite, or something open such as `Deno.stderr`. */
export type Destination = string | URL | { writeSync(bytes: Uint8Array): number };

/** Where a run is written as it goes. Secrets are hidden in all of them. */
export interface WatchOptions {
  /** Functions that get every event. */
  observers?: readonly Observer[];
  /** Gets a copy of the output, byte for byte. */
  tee?: Destination;
  /** Gets a readable line for every event. */
  log?: Destination;
  /** Gets a recording in asciicast v2. */
  record?: Destination;
  /** Whether `tee` and `log` add to the end of their files. A recording always starts afresh. */
  append?: boolean;
}

/** The observers that the options ask for. The files that they write are added to `files`. */
export function openObservers(
  options: WatchOptions,
  size: { columns: number; rows: number },
  files: DisposableStack,
): Observer[] {
  const observers = [...options.observers ?? []];
  const { log, record, append } = options;
  const encoder = new TextEncoder();
  if (log !== undefined) {
    const write = openDestination(log, files, append);
    observers.push((event) => write(encoder.encode(logLine(event))));
  }
  if (record !== undefined) {
    const write = openDestination(record, files);
    write(encoder.encode(asciicastHeader(size)));
    observers.push((event) => write(encoder.encode(asciicastLine(event))));
  }
  return observers;
}

/** A function that writes all that it is given. A file that this opens is added to `files`. */
export function openDestination(
  destination: Destination,
  files: DisposableStack,
  append = false,
): (bytes: Uint8Array) => void {
  const how = { write: true, create: true, append, truncate: !append, mode: 0o600 };
  const writer = typeof destination === "string" || destination instanceof URL
    ? files.use(Deno.openSync(destination, how))
    : destination;
  return (bytes) => {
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
