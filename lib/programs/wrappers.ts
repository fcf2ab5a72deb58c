// Deno starts a program with its full path as its name (argv[0]), with a raised limit on open files
// and with most signals reset, and has no option for any of that. So the command is started through
// the system's `prlimit` or `env`. Each puts something right, and replaces itself with the next.

import { isGranted } from "../base/mod.ts";
import type { StartState } from "./start_state.ts";

const PRLIMIT = "/usr/bin/prlimit";
const ENV = "/usr/bin/env";
const ANY_EXECUTE_BIT = 0o111;

/**
 * The words to put before `program`, so that it inherits what tuck did. `path` is its PATH.
 *
 * There are none for a program that cannot start, so that the error is tuck's and not a wrapper's.
 */
export function wrappersFor(program: string, path: string, state: StartState): string[] {
  const { openFiles, ignoredSignals } = state;
  const mayRunAnything = isGranted({ name: "run" });
  if (Deno.build.os === "windows" || !mayRunAnything || !canStart(program, path)) return [];
  const limit = openFiles !== undefined && isExecutable(PRLIMIT)
    ? [PRLIMIT, `--nofile=${openFiles}:`, "--"]
    : [];
  // `env` would take such a name for a variable or an option.
  if (/=|^-/.test(program) || !isExecutable(ENV)) return limit;
  if (ignoredSignals.length > 0 && envCanIgnoreSignals()) {
    return [...limit, ENV, `--ignore-signal=${ignoredSignals.join()}`];
  }
  // Either of the two passes the name on as it was given.
  return limit.length > 0 ? limit : [ENV];
}

function canStart(program: string, path: string): boolean {
  if (program.includes("/")) return isExecutable(program);
  // Each miss costs an exception, and the system's own folders usually come last.
  return path.split(":").reverse().some((folder) => isExecutable(`${folder || "."}/${program}`));
}

function isExecutable(path: string): boolean {
  try {
    const { isFile, mode } = Deno.statSync(path);
    return isFile && ((mode ?? 0) & ANY_EXECUTE_BIT) !== 0;
  } catch {
    return false;
  }
}

/** GNU's `env` can since coreutils 8.31. */
function envCanIgnoreSignals(): boolean {
  const args = ["--ignore-signal=HUP", "--version"];
  return new Deno.Command(ENV, { args, stdout: "null", stderr: "null" }).outputSync().success;
}
