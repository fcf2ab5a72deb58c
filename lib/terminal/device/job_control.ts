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
  // The shell takes over only when the whole job has stopped. Without `--allow-run`, Deno lets us
  // signal no process but our own.
  if (!isGranted({ name: "run" })) return Deno.kill(Deno.pid, "SIGTSTP");
  // `deno task` swallows SIGTSTP, which would leave the shell waiting for ever, so it needs
  // SIGSTOP. We send one signal to the whole group, because a quick `fg` could come between two.
  Deno.kill(0, isDenoTaskOfShell() ? "SIGSTOP" : "SIGTSTP");
}

/**
 * Whether the parent is Deno, in a job that a shell on this terminal can continue. Without such a
 * shell SIGSTOP would stop us for good, whereas the system ignores SIGTSTP there.
 */
function isDenoTaskOfShell(): boolean {
  let ancestor = processInfo(`${Deno.ppid}`);
  if (!ancestor || !/(^|\/)deno$/.test(ancestor.name)) return false;
  const self = processInfo(`${Deno.pid}`);
  if (ancestor.group !== self?.group) return false;
  while (ancestor?.group === self.group) ancestor = processInfo(ancestor.parent);
  return ancestor?.tty === self.tty;
}

/** Asks `ps` about a process. Undefined if there is no such process, or no `ps`. */
function processInfo(pid: string): Process | undefined {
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
