// Makes commits as `git commit` would, signed and checked by the person's hooks, but from a tree:
// the clone's branch, index and files have no part in them.

import type { Git } from "../base/git.ts";
import type { Setup } from "./setup.ts";
import { type Files, setFiles, type Trees } from "./trees.ts";

const MESSAGE = "Update the vault\n";
const FALLBACK_AUTHOR = {
  GIT_AUTHOR_NAME: "tuck",
  GIT_AUTHOR_EMAIL: "tuck@localhost",
  GIT_COMMITTER_NAME: "tuck",
  GIT_COMMITTER_EMAIL: "tuck@localhost",
};

/** The commits that one sync makes. */
export class Commits {
  readonly #setup: Setup;
  readonly #trees: Trees;
  readonly #git: Git;
  #author?: Promise<Record<string, string>>;

  /** @param say Gets what a hook says though all went well. */
  constructor(setup: Setup, trees: Trees, say?: (line: string) => void) {
    this.#setup = setup;
    this.#trees = trees;
    this.#git = setup.clone.git.with({ say });
  }

  /** Commits the vault alone on top of `parent`. `head` is where the clone's branch stands. */
  async ofVault(
    vault: Files,
    parent: string | undefined,
    head: string | undefined,
  ): Promise<string> {
    const building = [...vault].reduce(
      async (tree, [path, file]) => await this.#trees.with(await tree, path, file),
      Promise.resolve(parent),
    );
    const [tree, message] = await Promise.all([
      building,
      this.#checkedMessage(vault, head),
      this.#whoCommits(),
    ]);
    return await this.#commit(tree!, parent, message);
  }

  /** Commits `tree` on top of `parent`, with the author, date and message of `commit`. */
  async again(commit: string, tree: string, parent: string | undefined): Promise<string> {
    const format = ["--no-show-signature", "--format=%an%x00%ae%x00%aI%x00%B"];
    const [name, email, date, message] = (await this.#git.run("log", "-1", ...format, commit, "--"))
      .split("\0");
    const author = { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email, GIT_AUTHOR_DATE: date };
    return await this.#commit(tree, parent, message, author);
  }

  /** Runs one of the person's hooks, if they have it. */
  async runHook(name: string, args: readonly string[] = [], git: Git = this.#git): Promise<void> {
    const path = await this.#hookPath(name);
    // `git hook run` is too new for many systems. An alias also runs at the top, in git's shell.
    if (path) await git.with({ flags: ["-c", `alias.${name}=!exec >&2`] }).run(name, path, ...args);
  }

  /** The message, once the hooks of a commit have agreed. They see the vault as all that is staged. */
  async #checkedMessage(vault: Files, head: string | undefined): Promise<string> {
    const hooks = ["pre-commit", "prepare-commit-msg", "commit-msg"];
    if (!(await Promise.all(hooks.map((name) => this.#hookPath(name)))).some(Boolean)) {
      return MESSAGE;
    }
    return await this.#trees.withScratch(async (folder) => {
      const [index, file] = [`${folder}/index`, `${folder}/COMMIT_EDITMSG`];
      await Deno.mkdir(folder, { mode: 0o700 });
      await Deno.writeTextFile(file, MESSAGE);
      const env = { ...await this.#whoCommits(), GIT_INDEX_FILE: index, GIT_EDITOR: ":" };
      const git = this.#git.with({ env });
      if (head) await git.ask("read-tree", head);
      await setFiles(git, vault);
      await this.runHook("pre-commit", [], git);
      await this.runHook("prepare-commit-msg", [file, "message"], git);
      await this.runHook("commit-msg", [file], git);
      return await Deno.readTextFile(file);
    });
  }

  async #commit(
    tree: string,
    parent: string | undefined,
    message: string,
    author: Record<string, string> = {},
  ): Promise<string> {
    // Unlike `git commit`, `commit-tree` does not read this setting.
    const signs = /^(true|yes|on|1)$/i.test(this.#setup.settings.get("commit.gpgsign") ?? "");
    const env = { ...await this.#whoCommits(), ...author };
    return await this.#git.with({ env, input: `${message.trimEnd()}\n` })
      .run("commit-tree", ...signs ? ["-S"] : [], ...parent ? ["-p", parent] : [], tree);
  }

  /** Variables that name tuck as the author, if git knows of none. */
  #whoCommits(): Promise<Record<string, string>> {
    return this.#author ??= this.#git.ask("var", "GIT_COMMITTER_IDENT")
      .then((known) => known ? {} : FALLBACK_AUTHOR);
  }

  async #hookPath(name: string): Promise<string | undefined> {
    const path = `${(await this.#setup.clone.folders()).hooks}/${name}`;
    const file = await Deno.stat(path).catch(() => undefined);
    if (file?.isFile && (Deno.build.os === "windows" || file.mode! & 0o111)) return path;
  }
}
