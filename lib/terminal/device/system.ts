import type { DeviceEvent } from "./device.ts";

/** What differs between operating systems, for a terminal. */
export interface System {
  /** The file that stands for the terminal that the program was started from. */
  ttyPath: string;
  /** Whether that file must be open for writing before its mode can be set. */
  ttyNeedsWrite: boolean;
  /** Whether Ctrl-Z can stop a program. */
  hasJobControl: boolean;
  /** The signals to listen for, and what each means. */
  signals: Partial<Record<Deno.Signal, DeviceEvent>>;
}

/** The facts for this system. */
export function systemOf(os: typeof Deno.build.os): System {
  const windows = os === "windows";
  return {
    ttyPath: windows ? "CONIN$" : "/dev/tty",
    ttyNeedsWrite: windows,
    hasJobControl: !windows,
    signals: {
      SIGINT: "SIGINT",
      SIGTERM: "SIGTERM",
      SIGHUP: "SIGHUP",
      SIGQUIT: "SIGQUIT",
      SIGWINCH: "resize",
      ...windows ? { SIGBREAK: "SIGINT" } : { SIGCONT: "resume" },
    },
  };
}
