import { drive, type Program, type ProgramOptions, SpawnError } from "../driver/mod.ts";
import { TERMINAL_TYPE } from "../screen/mod.ts";
import { openPty, removeFolder } from "./pty_link.ts";
import { systemOf } from "./system.ts";

/** Options of {@linkcode spawn}. */
export interface SpawnOptions extends ProgramOptions {
  /** Variables added to the inherited ones. `undefined` removes one. */
  env?: Record<string, string | undefined>;
  /** Inherit no variables. */
  clearEnv?: boolean;
  /** The working folder. The default is the current one. */
  cwd?: string | URL;
  /** Work in a new temporary folder, which disposal removes. */
  temporaryCwd?: boolean;
}

// These describe the terminal that the tests run in, not the new one.
const OUTER_TERMINAL = ["COLUMNS", "LINES", "TERMCAP", "TMUX", "TMUX_PANE", "STY", "WINDOW"];

/**
 * Starts a program, given with its arguments, on a new pseudo-terminal. No shell is involved.
 * Rejects with a {@linkcode SpawnError} if the program, its interpreter or the working folder is
 * missing.
 */
export async function spawn(
  command: readonly string[],
  options: SpawnOptions = {},
): Promise<Program> {
  if (!Array.isArray(command) || !command[0]) {
    throw new TypeError('the command must be a list such as ["ls", "-l"]');
  }
  if (options.temporaryCwd && options.cwd !== undefined) {
    throw new TypeError("give either cwd or temporaryCwd, not both");
  }
  const system = systemOf(Deno.build.os);
  const env = environment(options);
  if ([...command, ...Object.entries(env).flat()].some((text) => text.includes("\0"))) {
    throw new TypeError("an argument or variable cannot hold a NUL character");
  }
  return await drive(options, async (receiver, size) => {
    const temporary = options.temporaryCwd ?? false;
    const cwd = folder(temporary ? await Deno.makeTempDir() : options.cwd ?? ".");
    try {
      requireProgram(command[0], env.PATH ?? "/bin:/usr/bin", cwd);
      return await openPty({ command, env, cwd, temporary, system, ...size }, receiver);
    } catch (error) {
      if (temporary) await removeFolder(cwd);
      throw error;
    }
  });
}

function environment(options: SpawnOptions): Record<string, string> {
  for (const [name, value = ""] of Object.entries(options.env ?? {})) {
    if (typeof value !== "string") throw new TypeError(`env.${name} must be a string or undefined`);
  }
  const inherited = options.clearEnv ? {} : Deno.env.toObject();
  for (const name of OUTER_TERMINAL) delete inherited[name];
  const all = Object.entries({ ...inherited, TERM: TERMINAL_TYPE, ...options.env });
  return Object.fromEntries(all.filter(([, value]) => value !== undefined));
}

function folder(path: string | URL): string {
  if (!stat(path)?.isDirectory) throw new SpawnError(`there is no folder "${path}" to work in`);
  return Deno.realPathSync(path);
}

// After the fork, a missing program could not be told from a missing interpreter.
function requireProgram(name: string, searchPath: string, cwd: string): void {
  const isPath = name.includes("/");
  const files = (isPath ? [name] : searchPath.split(":").map((place) => `${place || "."}/${name}`))
    .map((path) => stat(path.startsWith("/") ? path : `${cwd}/${path}`))
    .filter((info) => info !== undefined);
  if (files.some((info) => info.isFile && (info.mode ?? 0) & 0o111)) return;
  const problem = files.length > 0
    ? "it is not an executable file"
    : `there is no such program${isPath ? "" : " on PATH"}`;
  throw new SpawnError(`cannot start "${name}": ${problem}`);
}

function stat(path: string | URL): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    return undefined;
  }
}
