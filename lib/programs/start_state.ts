// How tuck was started, before its shell script and Deno changed that. `tuck run` hands the same
// on to its command. The installed script notes it on Linux; see install/scripts.ts.

import { notUtf8Variable, utf8Text } from "../base/mod.ts";
import { isReference } from "./references.ts";

/** The place of the ignored signals among the fields of /proc/PID/stat that follow the name. */
const SIGIGNORE_FIELD = 30;
const STANDARD_SIGNALS = Array.from({ length: 31 }, (_, index) => index + 1);
const SHELL_NAME = /^[A-Za-z_]\w*$/;

/** What tuck inherited. Whatever is not known is left out. */
export interface StartState {
  /** The variables. Deno cannot read one that is not UTF-8, but a command still inherits it. */
  readonly environment: ReadonlyMap<string, string>;
  /** The limit on open files, if Deno has raised it. */
  readonly openFiles?: string;
  /** The numbers of the signals that were ignored, as SIGHUP is under `nohup`. */
  readonly ignoredSignals: readonly number[];
}

/** What install/preload.js leaves for us. */
interface Notes {
  /** The variables that the script has kept from Deno. */
  readonly hidden?: Record<string, string>;
  /** Four lines: the process's status, two limits on open files, and its environment in base64. */
  readonly state?: string;
}

/**
 * The state that the installed script noted. Without the script, only the environment is known.
 *
 * @throws {TuckError} for a variable that is not UTF-8, if it is a reference or if the shell may
 * have dropped it.
 */
export function startState(): StartState {
  const { hidden, state = "" } = (globalThis as { tuckStart?: Notes }).tuckStart ?? {};
  const [stat, softLimit, hardLimit, environ] = state.split("\n");
  const ignored = Number(stat.split(" ")[SIGIGNORE_FIELD] ?? 0);
  return {
    environment: environ
      ? parseEnviron(Uint8Array.fromBase64(environ))
      : new Map(Object.entries({ ...Deno.env.toObject(), ...hidden })),
    openFiles: softLimit === hardLimit ? undefined : softLimit,
    ignoredSignals: STANDARD_SIGNALS.filter((signal) => ignored & (1 << (signal - 1))),
  };
}

/** Reads an environment as Linux keeps it: `NAME=value`, each ended by a NUL. */
function parseEnviron(environ: Uint8Array): Map<string, string> {
  const variables = new Map<string, string>();
  // Decoding it whole is quicker, and nearly always succeeds.
  for (const entry of utf8Text(environ)?.split("\0") ?? utf8Entries(environ)) {
    const [name, value] = nameAndValue(entry);
    if (name !== "") variables.set(name, value);
  }
  return variables;
}

function* utf8Entries(environ: Uint8Array): Generator<string> {
  for (let start = 0, end; (end = environ.indexOf(0, start)) >= 0; start = end + 1) {
    const bytes = environ.subarray(start, end);
    const entry = utf8Text(bytes);
    if (entry !== undefined) {
      yield entry;
      continue;
    }
    const [name, value] = nameAndValue(new TextDecoder().decode(bytes));
    if (isReference(value) || !SHELL_NAME.test(name)) throw notUtf8Variable(name);
  }
}

/** The name is empty for an entry that is no variable. */
function nameAndValue(entry: string): [name: string, value: string] {
  const equals = entry.indexOf("=");
  return equals < 0 ? ["", ""] : [entry.slice(0, equals), entry.slice(equals + 1)];
}
