import { delimiter, isAbsolute } from "node:path";
import { isGranted } from "./environment.ts";
import { TuckError } from "./errors.ts";

/** Set by git for its hooks, they would point every command at another repository. */
const LOCATION_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|OBJECT_DIRECTORY)$/;
/** Where the system looks for programs and libraries. */
const SEARCH_PATHS = /^(PATH|(DY)?LD_\w+_PATH)$/i;
const MOST_LINES = 12;

/** How git is run. */
export interface GitOptions {
  /** What goes before the name of the command, such as `-c` and a setting. */
  readonly flags?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  readonly input?: Uint8Array | string;
  /** A check that must pass before git is started. */
  readonly precondition?: () => Promise<unknown>;
  /**
   * Whether it runs on if tuck is killed. That is for the moments in which it holds one of git's
   * lock files, which would otherwise stay and block the next sync.
   */
  readonly finishes?: boolean;
  /** Whether stdout holds messages too, as it does those of a hook under `git push`. */
  readonly talksOnStdout?: boolean;
  /** Gets what git, a hook or the server says though all went well. */
  readonly say?: (line: string) => void;
}

/** Runs git in one folder. */
export class Git {
  readonly #folder: string;
  readonly #options: GitOptions;

  constructor(folder: string, options: GitOptions = {}) {
    this.#folder = folder;
    this.#options = options;
  }

  /** The same, with more options. */
  with(options: GitOptions): Git {
    const env = { ...this.#options.env, ...options.env };
    const flags = [...this.#options.flags ?? [], ...options.flags ?? []];
    return new Git(this.#folder, { ...this.#options, ...options, env, flags });
  }

  /** The output, less its line end. A failure is an error in git's own words. */
  async run(...args: string[]): Promise<string> {
    return text(await this.bytes(...args));
  }

  /** The output, or nothing if git says no. */
  async ask(...args: string[]): Promise<string | undefined> {
    const { success, stdout } = await this.#output(args);
    return success ? text(stdout) : undefined;
  }

  /** The matches of `git grep`. It exits with 1 if there are none, and any other failure is one. */
  async grep(...args: string[]): Promise<string> {
    const output = await this.#output(["grep", ...args]);
    return output.code === 1 ? "" : text(this.#checked("grep", output));
  }

  async bytes(...args: string[]): Promise<Uint8Array> {
    return this.#checked(args[0], await this.#output(args));
  }

  #checked(command: string, { success, stdout, stderr }: Deno.CommandOutput): Uint8Array {
    const lines = messageLines(
      `${this.#options.talksOnStdout ? text(stdout) : ""}\n${text(stderr)}`,
    );
    if (success) {
      for (const line of lines) this.#options.say?.(line);
      return stdout;
    }
    throw new TuckError(
      `git ${command} failed${
        lines.length > 0 ? `: ${lines.join("; ").replaceAll(".;", ";")}` : ""
      }`,
      {
        hint: "nothing is lost; put that right, and repeat the `tuck sync`",
      },
    );
  }

  async #output(args: string[]): Promise<Deno.CommandOutput> {
    const { flags = [], input, finishes = false, precondition } = this.#options;
    await precondition?.();
    // A program that only saves may grant no access to the environment. git then inherits it whole.
    const mayFilter = isGranted({ name: "env" });
    const inherited = Object.entries(mayFilter ? Deno.env.toObject() : {})
      .filter(([name]) => !LOCATION_VARIABLES.test(name) && name !== "TUCK_TOKEN")
      .map(([name, value]) => [name, SEARCH_PATHS.test(name) ? absoluteOnly(value) : value]);
    try {
      const child = new Deno.Command("git", {
        args: ["-C", this.#folder, ...flags, ...args],
        env: { ...Object.fromEntries(inherited), ...this.#options.env },
        clearEnv: mayFilter,
        detached: finishes,
        stdin: input ? "piped" : "null",
        stdout: "piped",
        stderr: "piped",
      }).spawn();
      // If git stops reading, its own reason is the one to give.
      const bytes = typeof input === "string" ? new TextEncoder().encode(input) : input;
      const sending = input && ReadableStream.from([bytes!]).pipeTo(child.stdin).catch(() => {});
      return (await Promise.all([child.output(), sending]))[0];
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
      throw new TuckError("git is not installed", { hint: "`tuck merge FILE` works without it" });
    }
  }
}

/** A search path less its relative folders, in which git would find the clone's files. */
function absoluteOnly(path: string): string {
  return path.split(delimiter).filter(isAbsolute).join(delimiter);
}

/** An address less its user and password, either of which may be a token. */
export function withoutCredentials(words: string): string {
  return words.replace(/:\/\/[^/\s]*@/g, "://");
}

/** The reason can be in any line: ssh's and a server's come before git's own. */
function messageLines(stderr: string): string[] {
  const lines = withoutCredentials(stderr).split(/[\r\n]+/)
    .map((line) => line.replace(/^(fatal|error): /, "").trim())
    .filter((line) => !/^(hint:|To \S+$|remote:$|$)/.test(line));
  return lines.length > MOST_LINES ? [lines[0], "…", ...lines.slice(2 - MOST_LINES)] : lines;
}

function text(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).replace(/\n$/, "");
}
