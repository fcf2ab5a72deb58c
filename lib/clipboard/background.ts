// Hands a copy to a second tuck, which stays in the background until it has cleared it. That
// process must know the secret, to leave the clipboard alone if it holds something else by then.
// The secret reaches it through a pipe, and never through its arguments, its environment or a file.

import { MAX_FILE_BYTES, readStream, TuckError, writeAll } from "../base/mod.ts";
import { RUNTIME_VARIABLES } from "../base/runtime_variables.ts";
import { abortable } from "../terminal/abortable.ts";
import { isAllowedToRun } from "./program.ts";
import { ClipboardTimer, type HandedCopy } from "./timer.ts";

/** What the background process prints once it is in charge of the copy. */
const READY = "ready";
const START_TIMEOUT_MS = 10_000;

/**
 * How Deno runs this same tuck again, be it a clone, an installed bundle, a package or a URL.
 * Clearing needs only modules that this process has loaded, and no npm package. So nothing is
 * fetched, and the configuration of the project that the person happens to be in is not read.
 */
const DENO_RUN = [
  "run",
  "-q",
  "--no-config",
  "--no-lock",
  "--no-npm",
  "--cached-only",
  "--no-code-cache",
  "--unstable-lazy-dynamic-imports",
  "--no-prompt",
  "-RWE",
  "--allow-run",
  "--deny-net",
];

const ENVIRONMENT = {
  DENO_NO_UPDATE_CHECK: "1",
  DENO_DISABLE_NODE_SHIM: "1",
  TUCK_TOKEN: "",
};

/**
 * Starts the background process, and returns once that has taken the copy over.
 *
 * @param argument the command line that makes tuck call {@linkcode clearHandedCopy}.
 * @throws {TuckError} if it has not. The copy is then still the caller's to clear.
 */
export async function startBackgroundTimer(
  argument: string,
  copy: HandedCopy,
  interrupt: AbortSignal,
): Promise<void> {
  const child = spawnSelf(argument, copy.route === "terminal" ? "inherit" : "null");
  const signal = AbortSignal.any([interrupt, AbortSignal.timeout(START_TIMEOUT_MS)]);
  if (await abortable(sendCopy(child, copy), signal).catch(() => false)) return child.unref();
  // Any other signal would make it clear the clipboard. It may have ended already.
  await Promise.try(() => child.kill("SIGKILL")).catch(() => {});
  interrupt.throwIfAborted();
  throw new TuckError("the background process did not start");
}

/** The background process: takes a copy from stdin, and clears it on time, or on a signal. */
export async function clearHandedCopy(): Promise<void> {
  const message = await readStream(Deno.stdin.readable, MAX_FILE_BYTES, "the copy");
  using timer = new ClipboardTimer();
  const expiry = Promise.withResolvers<unknown>();
  await timer.takeOver(JSON.parse(new TextDecoder().decode(message)), expiry.resolve);
  try {
    await writeAll(Deno.stdout, new TextEncoder().encode(READY));
    await abortable(expiry.promise, timer.signal);
  } finally {
    // After an expiry that went well nothing is left. After one that failed, this tries again.
    await timer.clear();
  }
}

/** @param stderr `inherit` only where the terminal is the clipboard, since it holds a pipe open. */
function spawnSelf(argument: string, stderr: "inherit" | "null"): Deno.ChildProcess {
  const program = Deno.execPath();
  if (!isAllowedToRun(program)) throw new TuckError(`Deno has not granted --allow-run=${program}`);
  // In a binary from `deno compile`, the program is tuck itself.
  const args = Deno.build.standalone ? [argument] : [...DENO_RUN, Deno.mainModule, argument];
  const pipes = { stdin: "piped", stdout: "piped", stderr } as const;
  // Some of them would load hooks into the process that holds the secret.
  const inherited = Object.entries(Deno.env.toObject())
    .filter(([name]) => !RUNTIME_VARIABLES.includes(name));
  const environment = { env: { ...Object.fromEntries(inherited), ...ENVIRONMENT }, clearEnv: true };
  try {
    // In a session of its own, so that it outlasts the terminal.
    return new Deno.Command(program, { args, ...pipes, ...environment, detached: true }).spawn();
  } catch (cause) {
    throw new TuckError(`${program} does not start`, { cause });
  }
}

/** Sends the copy, and gives whether the process confirmed it. */
async function sendCopy(child: Deno.ChildProcess, copy: HandedCopy): Promise<boolean> {
  await ReadableStream.from([new TextEncoder().encode(JSON.stringify(copy))]).pipeTo(child.stdin);
  for await (const chunk of child.stdout) return new TextDecoder().decode(chunk) === READY;
  return false;
}
