import { isGranted, TuckError, variable } from "../base/mod.ts";
import { abortable } from "../terminal/abortable.ts";
import { systemOf } from "./system.ts";

/** A program and its arguments, which never hold a secret. */
export type Argv = readonly [string, ...string[]];

/** How a program ended. */
export interface ProgramOutput {
  readonly success: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

/** Options of {@linkcode feed}. */
export interface FeedOptions {
  /** How much longer than usual the program may take. */
  readonly extraMs?: number;
  readonly env?: Record<string, string>;
}

/** How long a program may run. xclip hangs if the selection's owner is a stopped process. */
const TIMEOUT_MS = 5000;

/** Whether a program is on PATH. */
export function isInstalled(program: string): boolean {
  return (variable("PATH")?.split(systemOf().pathSeparator) ?? []).some((folder) => {
    try {
      return Deno.statSync(`${folder}/${program}`).isFile;
    } catch {
      return false;
    }
  });
}

/** Whether Deno lets tuck run it. Deno's own prompt cannot be answered in raw mode. */
export function isAllowedToRun(command: string): boolean {
  return isGranted({ name: "run", command });
}

/** Runs a program with `input` on its stdin. Throws unless it reads all of it and succeeds. */
export async function feed(
  argv: Argv,
  input: Uint8Array,
  { extraMs = 0, env = systemOf().spawning.env }: FeedOptions = {},
): Promise<void> {
  const signal = AbortSignal.timeout(TIMEOUT_MS + extraMs);
  // The program leaves a child behind to serve the clipboard, which would hold a pipe open.
  const child = start(argv, { stdin: "piped", stdout: "null", stderr: "null", signal, env });
  const sending = ReadableStream.from([input]).pipeTo(child.stdin);
  const sent = await abortable(sending, signal).then(() => true, () => false);
  const { success, code } = await child.status;
  if (success && (sent || input.length === 0)) return;
  const how = signal.aborted ? "hung" : success ? "failed" : `failed with exit code ${code}`;
  throw new TuckError(`${argv[0]} ${how}`, { hint: "check that it can reach your display" });
}

/** Runs a program for its output. A hang or a failure to start gives `success: false`. */
export async function query(argv: Argv): Promise<ProgramOutput> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  try {
    const child = start(argv, { stdin: "null", stdout: "piped", stderr: "piped", signal });
    const { success, stdout, stderr } = await abortable(child.output(), signal);
    return { success, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
  } catch {
    return { success: false, stdout: "", stderr: "" };
  }
}

function start([program, ...args]: Argv, options: Deno.CommandOptions): Deno.ChildProcess {
  return new Deno.Command(program, { ...systemOf().spawning, ...options, args }).spawn();
}
