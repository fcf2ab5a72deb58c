import { isGranted } from "../base/mod.ts";
import type { InterruptedError } from "../terminal/errors.ts";
import { currentJob } from "./job.ts";

/** Deno acts on a signal that once had a listener from another thread, which takes a moment. */
const DELIVERY_MS = 500;

/**
 * Ends tuck the way Ctrl-C ends any other program. Call it once everything is cleaned up.
 *
 * A shell stops its script only if it got SIGINT itself and its child died of SIGINT too. An exit
 * code of 130 tells it that the child dealt with the signal. So tuck dies of the signal. And since
 * a terminal in raw mode sends none, tuck sends it to the whole job in the terminal's place.
 *
 * It returns for any other interruption, and if SIGINT is being ignored.
 */
export async function dieOfInterrupt({ signal, key }: InterruptedError): Promise<void> {
  if (signal !== "SIGINT" || Deno.build.os === "windows") return;
  if (key !== undefined && key !== "ctrl+c") return;
  const toWholeJob = key !== undefined && isGranted({ name: "run" }) && currentJob()?.isForeground;
  Deno.kill(toWholeJob ? 0 : Deno.pid, "SIGINT");
  await new Promise((resume) => setTimeout(resume, DELIVERY_MS));
}
