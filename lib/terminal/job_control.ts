import { isGranted } from "./permissions.ts";

/** Stops the program as Ctrl-Z would outside raw mode, and returns when it continues. */
export function suspend(): void {
  // The shell takes over once the whole job has stopped, but only `--allow-run` may signal others.
  if (!isGranted({ name: "run" })) return Deno.kill(Deno.pid, "SIGTSTP");
  // `deno task` swallows SIGTSTP, and would leave the shell waiting for ever. SIGSTOP does not go
  // to the whole job: where no shell could continue it, the system drops SIGTSTP but not SIGSTOP.
  const stopsParent = runsUnderDeno();
  if (stopsParent) Deno.kill(Deno.ppid, "SIGSTOP");
  Deno.kill(0, "SIGTSTP");
  if (stopsParent) Deno.kill(Deno.ppid, "SIGCONT");
}

/** Whether the parent process is Deno, and part of the same job. */
function runsUnderDeno(): boolean {
  const ps = (field: string, pid: number): string => {
    const command = new Deno.Command("ps", { args: ["-o", `${field}=`, "-p", String(pid)] });
    return new TextDecoder().decode(command.outputSync().stdout).trim();
  };
  try {
    return /(^|\/)deno$/.test(ps("comm", Deno.ppid)) &&
      ps("pgid", Deno.ppid) === ps("pgid", Deno.pid);
  } catch {
    return false;
  }
}
