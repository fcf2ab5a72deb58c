// What node-pty does not offer: a pseudo-terminal's mode, and reads and writes that never block.

import type { TerminalMode } from "../link.ts";
import type { System } from "./system.ts";

const ECHO = 0x8;
const POLLIN = 0x1;
const TCSANOW = 0;
/** The index of `c_lflag` among the four sets of flags in a `termios`. */
const LOCAL_FLAGS = 3;

const CALLS = {
  open: { parameters: ["buffer", "i32"], result: "i32" },
  dup: { parameters: ["i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  ioctl: { parameters: ["i32", "u64"], result: "i32" },
  poll: { parameters: ["buffer", "u32", "i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  write: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  tcgetattr: { parameters: ["i32", "buffer"], result: "i32" },
  tcsetattr: { parameters: ["i32", "i32", "buffer"], result: "i32" },
} as const;

/**
 * A second handle on the master side. node-pty closes its own as soon as the output ends, which
 * would hang up on a program that is still running, and lose the mode that it left behind.
 */
export class PtyDevice {
  #system: System;
  #libc: Deno.DynamicLibrary<typeof CALLS>;
  #fd: number;
  #slavePath: Uint8Array<ArrayBuffer>;
  #termios = new Uint8Array(128);
  #closed = false;

  constructor(master: number, slavePath: string, system: System) {
    this.#system = system;
    this.#libc = Deno.dlopen(system.library, CALLS);
    const { dup, ioctl } = this.#libc.symbols;
    // A later child that inherited the master would keep this terminal from hanging up.
    ioctl(master, system.closeOnExec);
    this.#fd = dup(master);
    ioctl(this.#fd, system.closeOnExec);
    this.#slavePath = new TextEncoder().encode(`${slavePath}\0`);
  }

  /** What can be read now, which may be nothing. */
  read(): Uint8Array {
    const bytes = new Uint8Array(this.#closed ? 0 : 4096);
    if (this.#closed) return bytes;
    const count = this.#libc.symbols.read(this.#openFd(), bytes, BigInt(bytes.length));
    return bytes.subarray(0, Math.max(0, Number(count)));
  }

  /** Writes what fits now, and returns how much that was. */
  write(bytes: Uint8Array): number {
    const fd = this.#openFd();
    const part = bytes as Uint8Array<ArrayBuffer>;
    return Math.max(0, Number(this.#libc.symbols.write(fd, part, BigInt(bytes.length))));
  }

  isCanonical(): boolean {
    return (this.#flags()[LOCAL_FLAGS] & this.#system.canonical) !== 0;
  }

  mode(): TerminalMode {
    const flags = this.#flags();
    const characters = this.#termios.subarray(...this.#system.controlCharacters);
    return {
      echo: (flags[LOCAL_FLAGS] & ECHO) !== 0,
      canonical: (flags[LOCAL_FLAGS] & this.#system.canonical) !== 0,
      settings: [...flags, ...characters].map((value) => value.toString(16)).join(":"),
    };
  }

  setEcho(on: boolean): void {
    const local = this.#flags()[LOCAL_FLAGS];
    const view = new DataView(this.#termios.buffer);
    view.setUint32(LOCAL_FLAGS * this.#system.flagBytes, on ? local | ECHO : local & ~ECHO, true);
    if (this.#libc.symbols.tcsetattr(this.#openFd(), TCSANOW, this.#termios) !== 0) {
      throw new Error("the terminal's mode cannot be set");
    }
  }

  /** Whether the program has printed something that has not been read from this side. */
  hasOutput(): boolean {
    return this.#canRead(this.#openFd());
  }

  /** Whether there is input that the program has not taken. */
  hasInput(): boolean {
    return this.#withSlave((slave) => this.#canRead(slave));
  }

  /**
   * Whether the program is blocked in a read. Linux allows one reader at a time, so our empty read
   * fails while another one waits.
   */
  hasReader(): boolean {
    return this.#withSlave((slave) => this.#libc.symbols.read(slave, this.#termios, 0n) < 0);
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#libc.symbols.close(this.#fd);
    this.#libc.close();
  }

  /** Runs `test` on the program's side of the terminal. False if that side cannot be opened. */
  #withSlave(test: (slave: number) => boolean): boolean {
    const slave = this.#libc.symbols.open(this.#slavePath, this.#system.peekFlags);
    if (slave < 0) return false;
    const result = test(slave);
    this.#libc.symbols.close(slave);
    return result;
  }

  #canRead(fd: number): boolean {
    return this.#libc.symbols.poll(new Int32Array([fd, POLLIN]), 1, 0) > 0;
  }

  #flags(): number[] {
    const fd = this.#openFd();
    if (this.#libc.symbols.tcgetattr(fd, this.#termios) !== 0) {
      throw new Error("the terminal's mode cannot be read");
    }
    const view = new DataView(this.#termios.buffer);
    return [0, 1, 2, 3].map((index) => view.getUint32(index * this.#system.flagBytes, true));
  }

  #openFd(): number {
    if (this.#closed) throw new Error("the terminal is closed");
    return this.#fd;
  }
}
