import { SpawnError } from "../driver/mod.ts";
import type { ExitStatus, Link, Receiver, TerminalMode } from "../link.ts";
import { killTree, signalIfRunning } from "./process_tree.ts";
import { foregroundWork, readProcess } from "./processes.ts";
import { PtyDevice } from "./pty_device.ts";
import type { System } from "./system.ts";

/** What to run on a pseudo-terminal. */
export interface Launch {
  command: readonly string[];
  env: Record<string, string>;
  cwd: string;
  /** Whether `cwd` is removed on closing. */
  temporary: boolean;
  columns: number;
  rows: number;
  system: System;
}

/** The part of node-pty's Unix terminal that is used. Its own types leave some of this out. */
interface Pty {
  pid: number;
  fd: number;
  ptsName: string;
  setEncoding(encoding: string): void;
  onData(listener: (text: string) => void): void;
  onExit(listener: (exit: { exitCode: number; signal?: number }) => void): void;
  on(event: "close", listener: () => void): void;
  resize(columns: number, rows: number): void;
  kill(): void;
  destroy(): void;
}

// Enter, a line feed, Ctrl-C, Ctrl-D and Ctrl-U each leave the kernel's line empty.
const LINE_ENDS = [0x0d, 0x0a, 0x03, 0x04, 0x15];
// Enough to empty a kernel's buffer. The limit matters only if a child outlives the program and
// keeps printing.
const MAX_READS_AT_END = 256;
// A program that has computed for half a second in silence is not about to print a prompt.
const MAX_TICKS_BEFORE_PROMPT = 50;
// All that node-pty's child does when it cannot start the program is to print this and exit with 1.
const FAILED_START = /^(?:execvp\(3\)|chdir\(2\)) failed\.: (.*)\r\n$/;

// Deno frees a native module's functions when a test file ends, and may then still run work that a
// failed test left pending. Calling node-pty from there would crash every test in the process.
let isUnloaded = false;
const markUnloaded = () => void (isUnloaded = true);

/** Starts a program on a new pseudo-terminal. */
export async function openPty(launch: Launch, receiver: Receiver): Promise<Link> {
  addEventListener("unload", markUnloaded);
  const [{ spawn }, { Buffer }, { constants }] = await Promise.all([
    import("npm:@lydell/node-pty@1.1.0"),
    import("node:buffer"),
    import("node:os"),
  ]);
  if (isUnloaded) return new Promise(() => {});
  const [file, ...args] = launch.command;
  const { env, cwd, columns: cols, rows } = launch;
  let firstOutput = "";
  const data = (bytes: Uint8Array) => {
    if (firstOutput.length < 200) firstOutput += String.fromCharCode(...bytes.subarray(0, 200));
    receiver.data(bytes);
  };
  using forkLock = new DisposableStack();
  if (launch.system.hasProc) forkLock.use(lockForFork());
  const pty = spawn(file, args, { env, cwd, cols, rows }) as unknown as Pty;
  const link = new PtyLink(pty, launch, { ...receiver, data }, constants.signals);
  forkLock.dispose();
  // node-pty marks the terminal as UTF-8 only when it decodes too. Latin-1 gives the bytes back.
  pty.setEncoding("latin1");
  pty.onData((text) => data(Buffer.from(text, "latin1")));
  if (!launch.system.hasProc || await waitForExec(pty.pid)) return link;
  const reason = (await link.exited).code === 1 && FAILED_START.exec(firstOutput)?.[1];
  if (!reason) return link;
  await link.close();
  // `spawn` has just checked that the program exists, so the missing file is its interpreter.
  const problem = /^No such file/.test(reason)
    ? "its interpreter is missing"
    : reason.toLowerCase();
  throw new SpawnError(`cannot start "${file}": ${problem}`);
}

/**
 * Waits for the forked child to exec the program, and returns false if it ended first. Before the
 * exec it may not control the terminal yet, and a Ctrl-C or a hang-up would signal nobody.
 */
async function waitForExec(pid: number): Promise<boolean> {
  for (let child; (child = readProcess(pid));) {
    if (child.hasExeced) return true;
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
  return false;
}

/**
 * Parallel test files are threads of one process. A program forked by one, before another has
 * marked its new terminal close-on-exec, would hold that terminal open. So they take turns, by
 * locking a file that is this process's alone.
 */
function lockForFork(): Disposable {
  const file = Deno.openSync("/proc/self/stat");
  file.lockSync(true);
  return {
    [Symbol.dispose]() {
      // Closing is not enough: the child shares the lock until it has started its program.
      file.unlockSync();
      file.close();
    },
  };
}

class PtyLink implements Link {
  readonly pid: number;
  readonly cwd: string;
  #pty: Pty;
  #device: PtyDevice;
  #system: System;
  #temporary: boolean;
  #outputEnded = Promise.withResolvers<void>();
  #exited = Promise.withResolvers<ExitStatus>();
  #reading = true;
  #running = true;
  #lineLength = 0;
  #silence = { since: NaN, ticks: 0 };

  constructor(pty: Pty, launch: Launch, receiver: Receiver, signals: object) {
    this.#device = new PtyDevice(pty.fd, pty.ptsName, launch.system);
    this.#system = launch.system;
    this.#pty = pty;
    this.pid = pty.pid;
    this.cwd = launch.cwd;
    this.#temporary = launch.temporary;
    // The kernel sends SIGHUP on a hang-up. A second one from node-pty would cut a clean-up short.
    pty.kill = () => {};
    pty.on("close", () => {
      if (!this.#reading) return;
      this.#reading = false;
      // node-pty stops reading 200 ms after the exit, whether or not it has read everything.
      for (let reads = 0; reads < MAX_READS_AT_END; reads++) {
        const bytes = this.#device.read();
        if (bytes.length === 0) break;
        receiver.data(bytes);
      }
      receiver.end();
      this.#outputEnded.resolve();
    });
    pty.onExit(async ({ exitCode, signal }) => {
      this.#running = false;
      await this.#outputEnded.promise;
      const name = Object.entries(signals).find(([, number]) => number === signal)?.[0];
      const status: ExitStatus = signal ? { code: 128 + signal, signal: name } : { code: exitCode };
      receiver.exit(status);
      this.#exited.resolve(status);
    });
  }

  get exited(): Promise<ExitStatus> {
    return this.#exited.promise;
  }

  async write(bytes: Uint8Array, stop: AbortSignal): Promise<void> {
    this.#lineLength = this.#device.isCanonical()
      ? lastLineLength(bytes, this.#lineLength, this.#system)
      : 0;
    for (let sent = this.#device.write(bytes); sent < bytes.length;) {
      await new Promise((resolve) => setTimeout(resolve, 1));
      stop.throwIfAborted();
      if (!this.#reading) throw new Error("the program closed its terminal");
      for (let count = 1; count > 0 && sent < bytes.length; sent += count) {
        count = this.#device.write(bytes.subarray(sent));
      }
    }
  }

  signal(name: Deno.Signal): void {
    if (this.#running) signalIfRunning(this.pid, name);
  }

  resize(columns: number, rows: number): void {
    if (this.#reading && !isUnloaded) this.#pty.resize(columns, rows);
  }

  mode(): TerminalMode {
    return this.#device.mode();
  }

  setEcho(on: boolean): void {
    this.#device.setEcho(on);
  }

  hasOutput(): boolean {
    return this.#reading && this.#device.hasOutput();
  }

  // The order matters. The program may wake between two checks, so we check again that it listens,
  // and last that it has printed nothing meanwhile.
  wantsInput(quietSince: number): boolean {
    const device = this.#device;
    const listens = () => !device.isCanonical() || device.hasReader();
    return listens() && !device.hasInput() && this.#isIdle(quietSince) && listens() &&
      !device.hasOutput();
  }

  /** On a loaded machine, silence alone may only mean that the program is waiting for a core. */
  #isIdle(since: number): boolean {
    if (!this.#system.hasProc) return true;
    const { busy, ticks } = foregroundWork(this.pid);
    if (this.#silence.since !== since) this.#silence = { since, ticks };
    if (ticks - this.#silence.ticks >= MAX_TICKS_BEFORE_PROMPT) return true;
    // Processes are looked at one by one, so one can wake another that has just been passed.
    return !busy && !foregroundWork(this.pid).busy;
  }

  isMidLine(): boolean {
    return this.#lineLength > 0 && this.#device.isCanonical();
  }

  async hangUp(): Promise<void> {
    if (this.#reading) this.#pty.destroy();
    await this.#outputEnded.promise;
    this.#device.close();
  }

  async close(): Promise<void> {
    try {
      await killTree(this.pid, this.#running, this.#system);
      await this.#exited.promise;
    } finally {
      await this.hangUp();
      if (this.#temporary) await removeFolder(this.cwd);
    }
  }
}

/** The length of the unfinished line after these bytes. Throws if any line would be cut short. */
function lastLineLength(bytes: Uint8Array, length: number, { maxLineBytes }: System): number {
  for (const byte of bytes) {
    length = LINE_ENDS.includes(byte) ? 0 : length + 1;
    if (length > maxLineBytes) {
      throw new Error(
        `a terminal in canonical mode cuts a line off at ${maxLineBytes} bytes, so nothing was ` +
          "sent; send shorter lines, or wait until the program has set raw mode",
      );
    }
  }
  return length;
}

/** Removes a folder and what is in it, unless the program already has. */
export async function removeFolder(path: string): Promise<void> {
  try {
    await Deno.remove(path, { recursive: true });
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}
