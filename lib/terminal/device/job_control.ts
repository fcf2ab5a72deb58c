import { isGranted } from "../permissions.ts";

/** What `ps` says of a process. */
interface Process {
  parent: string;
  group: string;
  tty: string;
  name: string;
}

/** Stops the program as Ctrl-Z would outside raw mode, and returns when it continues. */
export function suspend(): void {
  // The shell takes over once the whole job has stopped, but only `--allow-run` may signal others.
  if (!isGranted({ name: "run" })) return Deno.kill(Deno.pid, "SIGTSTP");
  // `deno task` swallows SIGTSTP, and would leave the shell waiting for ever. One signal stops
  // both: after the first of two, a quick `fg` could come before the second.
  Deno.kill(0, isDenoTaskOfShell() ? "SIGSTOP" : "SIGTSTP");
}

/**
 * Whether the parent is Deno, in a job that a shell on this terminal can continue. Where none can,
 * the system drops SIGTSTP but not SIGSTOP.
 */
function isDenoTaskOfShell(): boolean {
  let above = describe(`${Deno.ppid}`);
  if (!above || !/(^|\/)deno$/.test(above.name)) return false;
  const self = describe(`${Deno.pid}`);
  if (above.group !== self?.group) return false;
  while (above?.group === self.group) above = describe(above.parent);
  return above?.tty === self.tty;
}

/** Nothing if there is no such process, or no `ps`. */
function describe(pid: string): Process | undefined {
  const args = [
    "-p",
    pid,
    ...["ppid=", "pgid=", "tty=", "comm="].flatMap((field) => ["-o", field]),
  ];
  try {
    const row = new TextDecoder().decode(new Deno.Command("ps", { args }).outputSync().stdout);
    const [parent, group, tty, ...name] = row.trim().split(/\s+/);
    return tty ? { parent, group, tty, name: name.join(" ") } : undefined;
  } catch {
    return undefined;
  }
}
