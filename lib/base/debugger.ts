// On SIGUSR1, Deno opens its debugger on a local port, whatever `--deny-net` says. Any user of the
// machine could read tuck's memory through that. Deno 2.9.6 has no switch for it, so tuck reacts.

/** Deno's own handler runs beside ours, and may open the port just after we have closed it. */
const CLOSE_AFTER_MS = [0, 10, 100, 1000];

let isPassedOn = false;

/**
 * Makes SIGUSR1 end tuck, as it ends other programs, which also closes the port. It acts as SIGTERM
 * does, so the terminal is restored and a copy is cleared.
 */
export function endOnDebugSignal(): void {
  if (Deno.build.os === "windows") return;
  Deno.addSignalListener("SIGUSR1", () => {
    if (isPassedOn) void closeDebugger();
    else Deno.kill(Deno.pid, "SIGTERM");
  });
}

/** For `tuck run`, where the signal is meant for the command: tuck stays, and closes the port. */
export function outliveDebugSignal(): void {
  isPassedOn = true;
}

async function closeDebugger(): Promise<void> {
  for (const delay of CLOSE_AFTER_MS) {
    if (delay > 0) await new Promise((resume) => setTimeout(resume, delay));
    try {
      process.getBuiltinModule("node:inspector").close();
    } catch {
      console.error("tuck: warning: SIGUSR1 may have opened Deno's debugger on port 9229");
      console.error("tuck: hint: with --allow-sys, which an installed tuck has, it is closed");
      return;
    }
  }
}
