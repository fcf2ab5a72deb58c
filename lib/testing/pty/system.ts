import { SpawnError } from "../driver/mod.ts";

/** What `spawn` must know of an operating system. */
export interface System {
  /** Whether `/proc` describes every process, as on Linux. */
  hasProc: boolean;
  /** The C library. */
  library: string;
  /** The `ioctl` FIOCLEX. */
  closeOnExec: bigint;
  /** O_NONBLOCK, O_NOCTTY and O_CLOEXEC. */
  peekFlags: number;
  /** The size of each set of flags in a `termios`. */
  flagBytes: number;
  /** Where its control characters start and end. */
  controlCharacters: [number, number];
  /** ICANON. */
  canonical: number;
  /** The kernel silently drops the bytes of a line past this many, in canonical mode. */
  maxLineBytes: number;
}

const SYSTEMS: Partial<Record<typeof Deno.build.os, System>> = {
  linux: {
    hasProc: true,
    library: "libc.so.6",
    closeOnExec: 0x5451n,
    peekFlags: 0x800 | 0x100 | 0x80000,
    flagBytes: 4,
    controlCharacters: [17, 49],
    canonical: 0x2,
    maxLineBytes: 4095,
  },
  darwin: {
    hasProc: false,
    library: "libSystem.B.dylib",
    closeOnExec: 0x20006601n,
    peekFlags: 0x4 | 0x20000 | 0x1000000,
    flagBytes: 8,
    controlCharacters: [32, 52],
    canonical: 0x100,
    maxLineBytes: 1023,
  },
};

/** The facts for this system. Throws where `spawn` cannot work. */
export function systemOf(os: typeof Deno.build.os): System {
  const system = SYSTEMS[os];
  if (system) return system;
  throw new SpawnError(`spawn does not support ${os === "windows" ? "Windows" : os}`);
}
