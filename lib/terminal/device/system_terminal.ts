import type { DeviceEvent, Display, Size, TerminalDevice } from "./device.ts";
import { NoTerminalError } from "../errors.ts";
import { suspend } from "./job_control.ts";
import { writerTo } from "./output.ts";
import { isGranted } from "../permissions.ts";
import { type System, systemOf } from "./system.ts";
import { pipeReader, ttyReader } from "./system_input.ts";
import { Terminal } from "./terminal.ts";

// One of each for the process, since each holds the keys typed ahead.
let standard: Terminal | undefined;
let controlling: Terminal | undefined;

/** Stdin, terminal or not, with output to stderr. Prompts use it unless given another. */
export function standardTerminal(): Terminal {
  return standard ??= new Terminal(
    Deno.stdin.isTerminal()
      ? ttyDevice(Deno.stdin, () => 0, systemOf(Deno.build.os))
      : { ...errorOutput(), interactive: false, read: pipeReader() },
  );
}

/**
 * The terminal that the program was started from, with output to stderr: the place to ask while
 * stdin carries data. It needs `--allow-read=/dev/tty`. On Windows it opens `CONIN$`.
 *
 * @throws {NoTerminalError} if the process has none, as under cron.
 */
export function controllingTerminal(): Terminal {
  if (Deno.stdin.isTerminal()) return standardTerminal();
  return controlling ??= new Terminal(controllingDevice(systemOf(Deno.build.os)));
}

/** The device of the system's own terminal, whatever stdin is. */
export function controllingDevice(system: System): TerminalDevice {
  const openDescriptor = () =>
    process.getBuiltinModule("node:fs").openSync(system.ttyPath, system.ttyNeedsWrite ? "r+" : "r");
  return ttyDevice(openTty(system), openDescriptor, system);
}

function openTty({ ttyPath, ttyNeedsWrite }: System): Deno.FsFile {
  try {
    return Deno.openSync(ttyPath, { read: true, write: ttyNeedsWrite });
  } catch (cause) {
    if (cause instanceof Deno.errors.NotCapable) throw cause;
    throw new NoTerminalError("there is no terminal to ask on", { cause });
  }
}

function ttyDevice(
  tty: Pick<Deno.FsFile, "setRaw">,
  openDescriptor: () => number,
  system: System,
): TerminalDevice {
  return {
    ...errorOutput(),
    interactive: true,
    read: ttyReader(openDescriptor),
    setRaw: (raw) => tty.setRaw(raw),
    watch: (listener) => watch(listener, system),
    suspend: system.hasJobControl ? suspend : undefined,
  };
}

function errorOutput(): Pick<TerminalDevice, "display" | "size" | "write"> {
  return { display: errorDisplay(), size, write: writerTo(Deno.stderr) };
}

function errorDisplay(): Display {
  if (!Deno.stderr.isTerminal()) return "file";
  return isGranted({ name: "env", variable: "TERM" }) && Deno.env.get("TERM") === "dumb"
    ? "plain"
    : "ansi";
}

function size(): Size {
  try {
    return Deno.consoleSize();
  } catch {
    return { columns: 0, rows: 0 };
  }
}

function watch(listener: (event: DeviceEvent) => void, { signals }: System): Disposable {
  const stack = new DisposableStack();
  for (const [signal, event] of Object.entries(signals) as [Deno.Signal, DeviceEvent][]) {
    const handler = () => listener(event);
    Deno.addSignalListener(signal, handler);
    stack.defer(() => Deno.removeSignalListener(signal, handler));
  }
  // An uncaught error ends the process without an `unload`, unless the program has handled it.
  const exit = (event: Event) => void (event.defaultPrevented || listener("exit"));
  for (const type of ["unload", "error", "unhandledrejection"]) {
    globalThis.addEventListener(type, exit);
    stack.defer(() => globalThis.removeEventListener(type, exit));
  }
  return stack;
}
