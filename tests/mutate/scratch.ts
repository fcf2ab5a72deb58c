import { execFileSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));
const TEST = ["test", "-A", "--no-check", "--fail-fast", "--v8-flags=--max-old-space-size=1024"];

/** A copy of the checkout, uncommitted changes included. It is deleted when the process ends. */
export class Scratch {
  readonly #folder = Deno.makeTempDirSync({ prefix: "mutate" });
  readonly root = `${this.#folder}/tuck`;
  readonly #files: string[];
  readonly #env: Record<string, string>;
  #running?: Deno.ChildProcess;

  constructor() {
    addEventListener("unload", () => {
      this.#stopTests();
      Deno.removeSync(this.#folder, { recursive: true });
    });
    Deno.addSignalListener("SIGINT", () => Deno.exit(130));
    Deno.addSignalListener("SIGTERM", () => Deno.exit(143));

    // A clone, because some tests take an earlier release from the history.
    output("git", "clone", "--quiet", "--shared", "--no-checkout", ".", this.root);
    this.#files = output("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
      .split("\0").filter((file) => file !== "" && existsSync(CHECKOUT + file));
    for (const file of this.#files) cpSync(CHECKOUT + file, `${this.root}/${file}`);

    // A mutant may ignore the folder that a test gives it, and must not find the user's instead.
    const own = ["HOME", "TMPDIR", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_RUNTIME_DIR"];
    this.#env = {
      ...Object.fromEntries(own.map((name) => [name, this.#folder])),
      DENO_DIR: JSON.parse(output(Deno.execPath(), "info", "--json")).denoDir,
    };
  }

  /** The TypeScript files in a folder and its sub-folders, or the one file at `path`. */
  filesUnder(path: string): string[] {
    const prefix = path.replace(/\/?$/, "/");
    return this.#files.filter((file) => file.endsWith(".ts") && `${file}/`.startsWith(prefix));
  }

  read(path: string): string {
    return Deno.readTextFileSync(`${this.root}/${path}`);
  }

  /** Gives files another text while `work` runs. */
  async with<T>(texts: Map<string, string>, work: () => Promise<T>): Promise<T> {
    const originals = new Map([...texts.keys()].map((path) => [path, this.read(path)]));
    const write = (text: string, path: string) =>
      Deno.writeTextFileSync(`${this.root}/${path}`, text);
    texts.forEach(write);
    try {
      return await work();
    } finally {
      originals.forEach(write);
    }
  }

  /** Runs `deno test` up to its first failure, or for `limit` milliseconds. */
  async test(args: string[], limit: number, env = {}): Promise<"passed" | "failed" | "timed out"> {
    const inherited = Object.entries(Deno.env.toObject()).filter(([name]) => !/^TUCK_/.test(name));
    this.#running = new Deno.Command(Deno.execPath(), {
      args: [...TEST, ...args],
      cwd: this.root,
      clearEnv: true,
      env: { ...Object.fromEntries(inherited), ...this.#env, ...env },
      // In a process group of its own, so that what the tests start is stopped along with them.
      detached: true,
      stdin: "null",
      stdout: "null",
      stderr: "null",
    }).spawn();
    let timedOut = false;
    const timer = setTimeout(() => {
      timedOut = true;
      this.#stopTests();
    }, limit);
    const { success } = await this.#running.status;
    clearTimeout(timer);
    this.#stopTests();
    return timedOut ? "timed out" : success ? "passed" : "failed";
  }

  #stopTests() {
    try {
      if (this.#running) Deno.kill(-this.#running.pid, "SIGKILL");
    } catch {
      // Every process of the group has ended already.
    }
    this.#running = undefined;
  }
}

function output(program: string, ...args: string[]) {
  return execFileSync(program, args, { cwd: CHECKOUT, encoding: "utf8" });
}
