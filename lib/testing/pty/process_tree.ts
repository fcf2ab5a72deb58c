import { runningProcesses } from "./processes.ts";
import type { System } from "./system.ts";

/** Sends a signal to a process, or to a group by its negated id, unless it is already gone. */
export function signalIfRunning(pid: number, signal: Deno.Signal): void {
  try {
    Deno.kill(pid, signal);
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

/** Kills the process that leads a terminal, all else on that terminal, and their descendants. */
export async function killTree(
  leader: number,
  leaderIsRunning: boolean,
  system: System,
): Promise<void> {
  if (!system.hasProc) {
    if (leaderIsRunning) signalIfRunning(-leader, "SIGKILL");
    return;
  }
  const toKill = new Set<number>(leaderIsRunning ? [leader] : []);
  // A shell puts each job in a group of its own, so killing one group is not enough. Looking again
  // catches what was forked meanwhile. The rounds are bounded since a process can be unkillable.
  for (let round = 0; round < 500; round++) {
    const all = runningProcesses();
    const idWasReused = !leaderIsRunning && all.some(({ pid }) => pid === leader);
    if (idWasReused) return;
    for (let known = -1; known !== toKill.size;) {
      known = toKill.size;
      for (const { pid, parent, session } of all) {
        if (session === leader || toKill.has(parent)) toKill.add(pid);
      }
    }
    const left = all.filter(({ pid }) => toKill.has(pid));
    if (left.length === 0) return;
    for (const { pid } of left) signalIfRunning(pid, "SIGKILL");
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
}
