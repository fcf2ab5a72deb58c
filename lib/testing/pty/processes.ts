// What Linux's /proc says of processes.

/** A process, or one of its threads. */
export interface Process {
  pid: number;
  parent: number;
  session: number;
  /** A letter: R if it runs or waits for a core, D if it waits for a disk, Z once it has ended. */
  state: string;
  /** Whether its group is the one that its terminal gives input to. */
  inForeground: boolean;
  /** False from its fork until it has started a program of its own. */
  hasExeced: boolean;
  /** Its CPU time, plus that of the children that it has waited for, in hundredths of a second. */
  ticks: number;
}

const PF_FORKNOEXEC = 0x40;

/** The process with this id, unless it is gone. */
export function readProcess(pid: number, folder = "/proc"): Process | undefined {
  let stat;
  try {
    stat = Deno.readTextFileSync(`${folder}/${pid}/stat`);
  } catch {
    return undefined;
  }
  // The program's name comes first, in brackets, and may itself hold spaces and brackets.
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  // Fields are numbered as in proc(5), where the state is the third.
  const field = (number: number) => Number(fields[number - 3]);
  const [parent, group, session] = [field(4), field(5), field(6)];
  const [foreground, flags] = [field(8), field(9)];
  const [userTime, systemTime] = [field(14), field(15)];
  const [childUserTime, childSystemTime] = [field(16), field(17)];
  return {
    pid,
    parent,
    session,
    state: fields[0],
    inForeground: group === foreground,
    hasExeced: (flags & PF_FORKNOEXEC) === 0,
    ticks: userTime + systemTime + childUserTime + childSystemTime,
  };
}

/** Every process that has not ended. */
export function runningProcesses(folder = "/proc"): Process[] {
  return [...Deno.readDirSync(folder)]
    .flatMap(({ name }) => /^\d+$/.test(name) && readProcess(Number(name), folder) || [])
    .filter(({ state }) => state !== "Z");
}

/** Whether any process in a terminal's foreground is running, and their total CPU time. */
export function foregroundWork(leader: number): { busy: boolean; ticks: number } {
  const job = runningProcesses().filter((one) => one.session === leader && one.inForeground);
  return { busy: job.some(isBusy), ticks: job.reduce((sum, { ticks }) => sum + ticks, 0) };
}

function isBusy({ pid }: Process): boolean {
  try {
    return runningProcesses(`/proc/${pid}/task`).some(({ state }) => "RD".includes(state));
  } catch {
    // It has just ended, which wakes its parent.
    return true;
  }
}
