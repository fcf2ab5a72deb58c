import { TuckError } from "../base/mod.ts";

/** Set by git for its hooks, they would point every command at another repository. */
const LOCATION_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|OBJECT_DIRECTORY)$/;

/** Runs git in one folder. */
export class Git {
  readonly #folder: string;
  readonly #env: Readonly<Record<string, string>>;

  constructor(folder: string, env: Readonly<Record<string, string>> = {}) {
    this.#folder = folder;
    this.#env = env;
  }

  /** The same, with more environment variables. */
  with(env: Readonly<Record<string, string>>): Git {
    return new Git(this.#folder, { ...this.#env, ...env });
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

  async bytes(...args: string[]): Promise<Uint8Array> {
    const { success, stdout, stderr } = await this.#output(args);
    if (success) return stdout;
    const lines = text(stderr).split("\n").filter((line) =>
      line !== "" && !line.startsWith("hint:")
    );
    const reason = lines.find((line) => /^(fatal|error): |rejected/.test(line)) ?? lines[0];
    // A remote's address may hold a token.
    const safe = reason?.replace(/^(fatal|error): /, "").replace(/:\/\/[^/\s]*@/g, "://").trim();
    throw new TuckError(`git ${args[0]} failed${safe ? `: ${safe}` : ""}`, {
      hint: "the vault is whole; put that right and sync again",
    });
  }

  async #output(args: string[]): Promise<Deno.CommandOutput> {
    const inherited = Object.entries(Deno.env.toObject())
      .filter(([name]) => !LOCATION_VARIABLES.test(name) && name !== "TUCK_TOKEN");
    const env = { ...Object.fromEntries(inherited), GIT_LITERAL_PATHSPECS: "1", ...this.#env };
    try {
      const options = { args: ["-C", this.#folder, ...args], env, clearEnv: true };
      return await new Deno.Command("git", { ...options, stdin: "null" }).output();
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
      throw new TuckError("git is not installed", { hint: "`tuck merge FILE` works without it" });
    }
  }
}

function text(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).replace(/\n$/, "");
}
