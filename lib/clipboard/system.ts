// All that differs by operating system.

import type { InterruptSignal } from "../terminal/errors.ts";

/** How a system runs clipboard programs. */
export interface System {
  readonly pathSeparator: string;
  /** The variable that names the user's home folder. */
  readonly home: string;
  /** The signals that must not end tuck with a secret still copied. */
  readonly signals: readonly InterruptSignal[];
  readonly spawning: Pick<Deno.CommandOptions, "detached" | "env">;
}

/** The facts for this system. */
export function systemOf(os: typeof Deno.build.os = Deno.build.os): System {
  if (os === "windows") {
    return { pathSeparator: ";", home: "USERPROFILE", signals: ["SIGINT", "SIGHUP"], spawning: {} };
  }
  return {
    pathSeparator: ":",
    home: "HOME",
    signals: ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"],
    spawning: {
      // Ctrl-C must not reach the program: a killed wl-copy leaves the secret in a temporary file.
      detached: true,
      // pbcopy takes its encoding from the locale.
      env: os === "darwin" ? { LC_ALL: "en_US.UTF-8" } : {},
    },
  };
}
