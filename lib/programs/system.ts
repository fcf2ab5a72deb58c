// What differs by operating system.

/** How signals reach a command. */
export interface System {
  /** The signals that tuck must outlive while the command runs. */
  readonly signals: readonly Deno.Signal[];
  /** Whether one can be sent to tuck alone. On Windows, the console gives it to every program. */
  readonly passesOn: boolean;
}

/** The facts for a system. */
export function systemOf(os: typeof Deno.build.os = Deno.build.os): System {
  return os === "windows" ? { signals: ["SIGINT", "SIGBREAK"], passesOn: false } : {
    signals: ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGUSR1", "SIGUSR2", "SIGALRM"],
    passesOn: true,
  };
}
