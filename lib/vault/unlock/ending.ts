// When an unlock is over. Every read asks, so this loads nothing and runs nothing.

import { isGranted } from "../../base/mod.ts";
import { placeOf, stateFolders, tagOf } from "./folders.ts";
import type { Label } from "./unlock_file.ts";

/** A clock may be corrected by this much without ending an unlock. */
const CLOCK_SLACK_MS = 5000;

/**
 * For each of a vault's lock marks, by its path, what it held at one moment. `tuck lock` writes a
 * new random value into each, which reaches even an unlock whose file it cannot find or remove.
 */
export type LockMarks = Readonly<Record<string, string>>;

/** The lock marks of a vault, as they are now. */
export async function lockMarksOf(vaultPath: string, stateFolder?: string): Promise<LockMarks> {
  const name = `locked-${await tagOf(await placeOf(vaultPath))}`;
  const paths = stateFolders(stateFolder).map((folder) => `${folder}/${name}`);
  return Object.fromEntries(paths.map((path) => [path, markAt(path)]));
}

/** Whether `tuck lock` has been run since these marks were read. */
export function wasMarkedSince(marks: LockMarks): boolean {
  return Object.entries(marks).some(([path, then]) => ![then, ""].includes(markAt(path)));
}

/** What a label says of when it ends, for one that lasts this long from now. */
export function lasting(ms: number): Pick<Label, "begins" | "expires" | "uptime"> {
  const [begins, uptime] = [Date.now(), uptimeSeconds()];
  // The uptime is in whole seconds.
  return {
    begins,
    expires: begins + ms,
    uptime: uptime && { from: uptime, to: uptime + ms / 1000 + 1 } || undefined,
  };
}

/**
 * Whether an unlock has been locked, or its time is up. The wall clock can be set back, so the
 * system's uptime counts too. Without that, a clock that is before the unlock's start ends it.
 */
export function hasEnded({ begins = 0, expires, uptime, marks = {} }: Label): boolean {
  const [now, seconds] = [Date.now(), uptime && uptimeSeconds()];
  const isOverByOtherClock = seconds
    ? seconds < uptime!.from || seconds >= uptime!.to
    : now < begins - CLOCK_SLACK_MS;
  return now >= expires || isOverByOtherClock || wasMarkedSince(marks);
}

/** Deno tells it only under `--allow-sys`, which the installed command has. */
function uptimeSeconds(): number | undefined {
  return isGranted({ name: "sys", kind: "osUptime" }) ? Deno.osUptime() : undefined;
}

function markAt(path: string): string {
  try {
    return isGranted({ name: "read", path }) ? Deno.readTextFileSync(path) : "";
  } catch {
    return "";
  }
}
