// git never writes the vault here: its checkout is not atomic, would lose the 0600 mode, and would
// put conflict markers in the armor. Merges are built aside, and the branch is fast-forwarded.

import { basename, dirname, resolve } from "node:path";
import { MAX_FILE_BYTES, tooLarge, TuckError } from "../base/mod.ts";
import { followLinks } from "../vault/mod.ts";
import { Git } from "./git.ts";

const MESSAGE = "Update the vault";
const MERGE_MESSAGE = "Merge the vault";
const FALLBACK_AUTHOR = {
  GIT_AUTHOR_NAME: "tuck",
  GIT_AUTHOR_EMAIL: "tuck@localhost",
  GIT_COMMITTER_NAME: "tuck",
  GIT_COMMITTER_EMAIL: "tuck@localhost",
};

/** The git clone around a vault. Commits and blobs are named by their hashes. */
export class GitClone {
  readonly #git: Git;
  /** The vault's path from the top of the clone. */
  readonly #file: string;
  readonly #branch: string;
  #remoteBranch: string;

  private constructor(
    git: Git,
    file: string,
    readonly remote: string,
    branch: string,
    remoteBranch: string,
  ) {
    this.#git = git;
    this.#file = file;
    this.#branch = branch;
    this.#remoteBranch = remoteBranch;
  }

  /** Finds the clone, and checks that it is fit to sync. */
  static async around(vaultPath: string): Promise<GitClone> {
    const target = await followLinks(vaultPath);
    const [folder, name] = [dirname(target), basename(target)];
    const inFolder = new Git(folder);
    const top = await inFolder.ask("rev-parse", "--show-toplevel");
    const prefix = top && await inFolder.run("rev-parse", "--show-prefix");
    // A home folder under git must not make a vault public that nobody added to it.
    if (!top || prefix && !await inFolder.run("ls-files", "--", name)) {
      throw new TuckError(`${folder} is not a git clone`, {
        hint: "run `git init` and `git remote add origin URL` there",
      });
    }
    let git = new Git(top);
    if (!await git.ask("var", "GIT_COMMITTER_IDENT")) git = git.with(FALLBACK_AUTHOR);
    const branch = await git.ask("symbolic-ref", "--quiet", "--short", "HEAD");
    if (!branch || await git.ask("rev-parse", "--quiet", "--verify", "MERGE_HEAD")) {
      throw new TuckError(`the clone at ${top} is in a merge, or not on a branch`, {
        hint: "`git status` there says how to finish",
      });
    }
    const remotes = (await git.run("remote")).split("\n").filter(Boolean);
    const remote = await git.ask("config", `branch.${branch}.remote`) ??
      (remotes.length === 1 ? remotes[0] : remotes.find((other) => other === "origin"));
    if (!remote) {
      throw new TuckError(`the clone at ${top} has no remote to sync with`, {
        hint: "run `git remote add origin URL` there",
      });
    }
    const upstream = await git.ask("config", `branch.${branch}.merge`) ?? branch;
    return new GitClone(git, prefix + name, remote, branch, upstream.replace(/^refs\/heads\//, ""));
  }

  head(): Promise<string | undefined> {
    return this.#resolve("HEAD");
  }

  /** Commits the vault alone, if it has changed. Whatever else is staged stays staged. */
  async commitVault(): Promise<void> {
    if (await this.#stageVault() === await this.blobIn("HEAD")) return;
    await this.#git.run("commit", "--quiet", "--message", MESSAGE, "--only", "--", this.#file);
  }

  /** Fetches, and returns the remote's commit; nothing if it has none yet. */
  async fetch(): Promise<string | undefined> {
    const tracking = `refs/remotes/${this.remote}`;
    await this.#git.run(
      "fetch",
      "--quiet",
      "--prune",
      "--",
      this.remote,
      `+refs/heads/*:${tracking}/*`,
    );
    // Two machines may not agree on what git's first branch is called.
    const twin = { main: "master", master: "main" }[this.#remoteBranch];
    for (const branch of twin ? [this.#remoteBranch, twin] : [this.#remoteBranch]) {
      const commit = await this.#resolve(`${tracking}/${branch}`);
      if (commit === undefined) continue;
      this.#remoteBranch = branch;
      return commit;
    }
  }

  /** The latest commit that both have. */
  async base(ours: string | undefined, theirs: string): Promise<string | undefined> {
    return ours && await this.#git.ask("merge-base", ours, theirs);
  }

  /** The vault's blob in a commit, if it has one. */
  async blobIn(commit: string | undefined): Promise<string | undefined> {
    return commit && await this.#resolve(`${commit}:${this.#file}`);
  }

  async read(blob: string): Promise<Uint8Array> {
    const size = Number(await this.#git.run("cat-file", "-s", blob));
    if (size > MAX_FILE_BYTES) throw tooLarge("the vault in git", MAX_FILE_BYTES);
    return await this.#git.bytes("cat-file", "blob", blob);
  }

  /** Moves the branch to include `theirs`, whose vault the one on disk has already taken in. */
  async join(ours: string | undefined, base: string | undefined, theirs: string): Promise<void> {
    const blob = await this.#stageVault();
    let target = theirs;
    if (ours !== base || blob !== await this.blobIn(theirs)) {
      const tree = await this.#mergeTrees(base, ours, theirs, blob);
      const parents = (ours === base ? [theirs] : [ours!, theirs]).flatMap((
        commit,
      ) => ["-p", commit]);
      target = await this.#git.run("commit-tree", tree, ...parents, "-m", MERGE_MESSAGE);
    }
    await this.#git.run("merge", "--quiet", "--ff-only", "--no-autostash", target);
  }

  async push(): Promise<void> {
    const refspec = `refs/heads/${this.#branch}:refs/heads/${this.#remoteBranch}`;
    await this.#git.run("push", "--quiet", "--set-upstream", "--", this.remote, refspec);
  }

  /** Stages the vault as it is on disk, and returns its blob; nothing if there is no vault. */
  async #stageVault(): Promise<string | undefined> {
    await this.#git.run("update-index", "--add", "--remove", "--", this.#file);
    return await this.#resolve(`:0:${this.#file}`);
  }

  /** Merges the other files in an index of its own, with `blob` as the vault. */
  async #mergeTrees(
    base: string | undefined,
    ours: string | undefined,
    theirs: string,
    blob: string | undefined,
  ): Promise<string> {
    const index = resolve(
      await this.#git.run("rev-parse", "--absolute-git-dir"),
      `tuck-${crypto.randomUUID()}`,
    );
    const git = this.#git.with({ GIT_INDEX_FILE: index });
    try {
      const empty = await git.run("mktree");
      await git.run("read-tree", "-i", "-m", "--aggressive", base ?? empty, ours ?? empty, theirs);
      if (blob) await git.run("update-index", "--add", "--cacheinfo", "100644", blob, this.#file);
      const [clash] = (await git.run("ls-files", "--unmerged")).split("\n");
      if (clash === "") return await git.run("write-tree");
      throw new TuckError(
        `both sides changed ${clash.split("\t")[1]}, and tuck merges only the vault`,
        {
          hint:
            "the vault here has every change; commit the same content for that file as the remote has, and sync again",
        },
      );
    } finally {
      await Deno.remove(index).catch(() => {});
    }
  }

  #resolve(name: string): Promise<string | undefined> {
    return this.#git.ask("rev-parse", "--quiet", "--verify", name);
  }
}
