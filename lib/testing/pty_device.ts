// What node-pty does not offer: a pseudo-terminal's mode, and reads and writes that never block.

import type { TerminalMode } from "./link.ts";

const SYSTEM = Deno.build.os === "darwin"
  ? {
    library: "libSystem.B.dylib",
    closeOnExec: 0x20006601n,
    peekFlags: 0x4 | 0x20000 | 0x1000000, // O_NONBLOCK, O_NOCTTY, O_CLOEXEC
    flagBytes: 8,
    controlCharacters: [32, 52],
    canonical: 0x100,
    longestLine: 1023,
  }
  : {
    library: "libc.so.6",
    closeOnExec: 0x5451n,
    peekFlags: 0x800 | 0x100 | 0x80000,
    flagBytes: 4,
    controlCharacters: [17, 49],
    canonical: 0x2,
    longestLine: 4095,
  };
const ECHO = 0x8;
const POLLIN = 0x1;

/** The kernel silently drops the bytes of a line past this many, in canonical mode. */
export const LONGEST_LINE: number = SYSTEM.longestLine;

const CALLS = {
  open: { parameters: ["buffer", "i32"], result: "i32" },
  dup: { parameters: ["i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  ioctl: { parameters: ["i32", "u64"], result: "i32" },
  poll: { parameters: ["buffer", "u32", "i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  write: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  tcgetattr: { parameters: ["i32", "buffer"], result: "i32" },
} as const;

/**
 * A second handle on the master side. node-pty closes its own as soon as the output ends, which
 * would hang up on a program that is still running, and lose the mode that it left behind.
 */
export class PtyDevice {
  #libc = Deno.dlopen(SYSTEM.library, CALLS);
  #fd: number;
  #slavePath: Uint8Array<ArrayBuffer>;
  #termios = new Uint8Array(128);
  #closed = false;

  constructor(master: number, slavePath: string) {
    const { dup, ioctl } = this.#libc.symbols;
    // A later child that inherited the master would keep this terminal from hanging up.
    ioctl(master, SYSTEM.closeOnExec);
    this.#fd = dup(master);
    ioctl(this.#fd, SYSTEM.closeOnExec);
    this.#slavePath = new TextEncoder().encode(`${slavePath}\0`);
  }

  /** What can be read now, which may be nothing. */
  read(): Uint8Array {
    const bytes = new Uint8Array(this.#closed ? 0 : 4096);
    if (this.#closed) return bytes;
    const count = this.#libc.symbols.read(this.#open(), bytes, BigInt(bytes.length));
    return bytes.subarray(0, Math.max(0, Number(count)));
  }

  /** Writes what fits now, and returns how much that was. */
  write(bytes: Uint8Array): number {
    const fd = this.#open();
    const part = bytes as Uint8Array<ArrayBuffer>;
    return Math.max(0, Number(this.#libc.symbols.write(fd, part, BigInt(bytes.length))));
  }

  isCanonical(): boolean {
    return (this.#flags()[3] & SYSTEM.canonical) !== 0;
  }

  mode(): TerminalMode {
    const flags = this.#flags();
    const characters = this.#termios.subarray(...SYSTEM.controlCharacters);
    return {
      echo: (flags[3] & ECHO) !== 0,
      canonical: (flags[3] & SYSTEM.canonical) !== 0,
      settings: [...flags, ...characters].map((value) => value.toString(16)).join(":"),
    };
  }

  /** Whether all input has been taken, and a process is blocked reading or has set raw mode. */
  wantsInput(): boolean {
    const raw = !this.isCanonical();
    const { open, poll, read, close } = this.#libc.symbols;
    const slave = open(this.#slavePath, SYSTEM.peekFlags);
    if (slave < 0) return raw;
    const unread = poll(new Int32Array([slave, POLLIN]), 1, 0) > 0;
    // Linux lets one reader in at a time, so even an empty read fails while another one waits.
    const blocked = read(slave, this.#termios, 0n) < 0;
    close(slave);
    return !unread && (blocked || raw);
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#libc.symbols.close(this.#fd);
    this.#libc.close();
  }

  #flags(): number[] {
    const fd = this.#open();
    if (this.#libc.symbols.tcgetattr(fd, this.#termios) !== 0) {
      throw new Error("the terminal's mode cannot be read");
    }
    const view = new DataView(this.#termios.buffer);
    return [0, 1, 2, 3].map((index) => view.getUint32(index * SYSTEM.flagBytes, true));
  }

  #open(): number {
    if (this.#closed) throw new Error("the terminal is closed");
    return this.#fd;
  }
}
