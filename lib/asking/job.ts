// The shell's job that tuck is part of: the process group that shares its terminal and its Ctrl-C.
// Deno has no call for any of this, so small system programs are asked.

import { isGranted } from "../base/mod.ts";

/** The device number of /dev/tty on Linux, which stands for any controlling terminal. */
const DEV_TTY = 5 << 8;
/** SIGTTIN, which is signal 21, in Linux's mask of ignored signals. */
const SIGTTIN_BIT = 1 << 20;
/** The place of that mask among the fields of /proc/PID/stat that follow the name. */
const SIGIGNORE_FIELD = 30;

/** A job on the terminal that tuck reads keys from. */
export interface Job {
  /** The number of its process group. */
  readonly group: number;
  /** Whether the terminal gives its keys to this job now. */
  readonly isForeground: boolean;
  /**
   * Whether reading the terminal from the background stops the job until `fg`. In bash's `<(…)` the
   * read fails instead, and the keys go to the shell.
   */
  readonly stopsToRead: boolean;
}

/**
 * tuck's job. Undefined if that cannot be found out, or if keys come from a terminal that does not
 * control tuck, as when a program drives it through a pseudo-terminal.
 */
export function currentJob(): Job | undefined {
  const status = Deno.build.os === "linux" ? fromProc() : fromPs();
  const { group, foreground, device, ignoredSignals = 0 } = status ?? {};
  if (!group || !foreground || foreground < 0) return undefined;
  if (device !== undefined && Deno.stdin.isTerminal()) {
    const { rdev } = process.getBuiltinModule("node:fs").fstatSync(0);
    if (rdev !== device && rdev !== DEV_TTY) return undefined;
  }
  return {
    group,
    isForeground: group === foreground,
    stopsToRead: !(ignoredSignals & SIGTTIN_BIT),
  };
}

/**
 * Whether another program is reading every key of the terminal, as `fzf` does in `tuck ls | fzf`.
 * Such a program takes Ctrl-C as a key too. A pager or a shell's line editor does not, and it
 * leaves the keys alone while it waits for tuck.
 */
export function isKeyboardTaken(): boolean {
  return /(^|\s)-isig\b/.test(outputOf("/bin/sh", "-c", "stty -a </dev/tty") ?? "");
}

interface ProcessStatus {
  readonly group: number;
  /** The foreground group of its controlling terminal. */
  readonly foreground: number;
  /** The device number of that terminal. */
  readonly device?: number;
  /** One bit for each signal that the process ignores. */
  readonly ignoredSignals?: number;
}

/** Deno reads /proc only under `--allow-all`, and a small container has no `ps`. */
function fromProc(): ProcessStatus | undefined {
  const line = outputOf("cat", `/proc/${Deno.pid}/stat`);
  if (!line) return undefined;
  // The fields follow the program's name, which is in brackets and may hold any character.
  const fields = line.slice(line.lastIndexOf(") ") + 2).split(" ").map(Number);
  const [_state, _parent, group, _session, device, foreground] = fields;
  return { group, foreground, device, ignoredSignals: fields[SIGIGNORE_FIELD] };
}

function fromPs(): ProcessStatus | undefined {
  const line = outputOf("ps", "-o", "pgid=", "-o", "tpgid=", "-p", `${Deno.pid}`);
  if (!line) return undefined;
  const [group, foreground] = line.trim().split(/\s+/).map(Number);
  return { group, foreground };
}

/** What a program prints. Undefined if it is missing, or Deno would have to ask for it. */
function outputOf(command: string, ...args: string[]): string | undefined {
  if (Deno.build.os === "windows" || !isGranted({ name: "run", command })) return undefined;
  try {
    return new TextDecoder().decode(new Deno.Command(command, { args }).outputSync().stdout);
  } catch {
    return undefined;
  }
}
