// Brings the branch to the remote's commit, plus this clone's work on other files, plus one commit of
// the vault. git never writes the vault: its checkout is not atomic, would lose the 0600 mode, and
// would put conflict markers in the armor. So trees are built in an index of their own.

import { TuckError } from "../base/mod.ts";
import type { Git } from "./git.ts";
import type { Repository } from "./repository.ts";

const MESSAGE = "Update the vault";
const MERGE_MESSAGE = "Merge the remote's files";
const INDEX_PREFIX = "tuck-index-";
const DAY_MS = 86_400_000;
const FALLBACK_AUTHOR = {
  GIT_AUTHOR_NAME: "tuck",
  GIT_AUTHOR_EMAIL: "tuck@localhost",
  GIT_COMMITTER_NAME: "tuck",
  GIT_COMMITTER_EMAIL: "tuck@localhost",
};

/** Where the branch and the remote's stand. Each is nothing if there is no such commit. */
export interface Tips {
  readonly ours?: string;
  readonly theirs?: string;
  readonly base?: string;
}

/** The clone's branch, for one round of a sync. */
export class Branch {
  readonly #repository: Repository;
  readonly #git: Git;
  /** The vault as it is on disk. */
  readonly #blob?: string;
  /** Whose version stays, of another file that both sides changed. */
  readonly #winner?: "ours" | "theirs";
  readonly #say?: (line: string) => void;

  constructor(
    repository: Repository,
    blob: string | undefined,
    winner?: "ours" | "theirs",
    say?: (line: string) => void,
  ) {
    this.#repository = repository;
    this.#git = repository.git;
    this.#blob = blob;
    this.#winner = winner;
    this.#say = say;
  }

  /** Moves the branch to include the remote's commit, and returns where it is then. */
  async join(tips: Tips): Promise<string | undefined> {
    const { ours, theirs, base } = tips;
    const target = ours === undefined || ours === base ? theirs ?? ours : await this.#rebuilt(tips);
    const git = this.#git.with({ finishes: true });
    if (this.#blob) await this.#setVault(git, this.#blob);
    if (target === ours) return target;

    const [from, to] = await Promise.all([ours, target].map((commit) => commit ?? this.#nothing()));
    const changed = await git.run(
      "diff-tree",
      "-r",
      "--name-only",
      from,
      to,
      ...this.#otherFiles(),
    );
    if (changed !== "") {
      // With the same vault on both sides, git leaves that file alone.
      const trees = [await this.#withVault(from), await this.#withVault(to)];
      await git.ask("update-index", "-q", "--refresh");
      await git.run("read-tree", "-m", "-u", ...trees);
    }
    const update = target ? ["HEAD", target, ours ?? ""] : ["-d", "HEAD", ours!];
    await git.run("update-ref", "-m", "tuck sync", ...update);
    if (theirs !== base) {
      await this.#git.ask("hook", "run", "--ignore-missing", "post-merge", "--", "0");
    }
    return target;
  }

  /** Commits the vault alone, on top of `head`, and says whether there was anything to commit. */
  async commit(head: string | undefined): Promise<boolean> {
    if (!this.#blob || this.#blob === await this.#repository.blobIn(head)) return false;
    // `git commit` signs and runs the hooks. Whatever else is staged stays staged.
    await this.#inOwnIndex(async (git) => {
      const [author] = await Promise.all([this.#author(), git.run("read-tree", head ?? "--empty")]);
      await this.#setVault(git, this.#blob);
      await git.with({ env: author, say: this.#say }).run(
        "commit",
        "--quiet",
        "--message",
        MESSAGE,
      );
    });
    return true;
  }

  /**
   * The remote's commit, with this clone's unpushed work on other files. Its unpushed vaults are left
   * out: the one on disk has all that they had, and they may be under a key that has been retired.
   */
  async #rebuilt({ ours, theirs, base }: Tips): Promise<string | undefined> {
    const unpushed = ["rev-list", "--full-history", ours!, ...theirs ? [`^${theirs}`] : []];
    const vault = await this.#repository.blobIn(theirs);
    if (await this.#git.run(...unpushed, "-1", "--", `:(literal)${this.#repository.file}`) === "") {
      if (theirs === base) return ours;
      const tree = await this.#mergeTrees(base, ours!, theirs, vault);
      return await this.#commitTree(tree, [ours!, theirs!], MERGE_MESSAGE);
    }

    const order = ["--no-merges", "--topo-order", "--reverse"];
    const commits = await this.#git.run(...unpushed, ...order, ...this.#otherFiles());
    let tip = theirs;
    for (const commit of commits.split("\n").filter(Boolean)) {
      const parent = await this.#repository.resolve(`${commit}^`);
      if (parent === tip && await this.#repository.blobIn(commit) === vault) {
        tip = commit;
        continue;
      }
      const tree = await this.#mergeTrees(parent, commit, tip, vault);
      if (tip && tree === await this.#repository.resolve(`${tip}^{tree}`)) continue;
      const format = ["--no-show-signature", "--format=%an%x00%ae%x00%aI%x00%B"];
      const [name, email, date, message] =
        (await this.#git.run("log", "-1", ...format, commit, "--"))
          .split("\0");
      const author = { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email, GIT_AUTHOR_DATE: date };
      tip = await this.#commitTree(tree, tip ? [tip] : [], message, author);
    }
    return tip;
  }

  /** Merges the other files, with `vault` as the vault. */
  #mergeTrees(
    base: string | undefined,
    ours: string,
    theirs: string | undefined,
    vault: string | undefined,
  ): Promise<string> {
    return this.#inOwnIndex(async (git) => {
      const trees = await Promise.all([base, ours, theirs].map((tree) => tree ?? this.#nothing()));
      await git.run("read-tree", "-i", "-m", "--aggressive", ...trees);
      await this.#setVault(git, vault);
      const rows = (await git.run("ls-files", "--unmerged", "-z")).matchAll(
        /(\d+) (\w+) (\d)\t([^\0]+)/g,
      );
      for (const [path, stages] of Map.groupBy(rows, (row) => row[4])) {
        if (!this.#winner) {
          throw new TuckError(`both sides changed ${path}, and tuck merges only the vault`, {
            hint:
              "the vault here has every change; `tuck sync --trust-remote` keeps the remote's " +
              "version of that file, and `tuck sync --overwrite-remote` this one",
          });
        }
        const [, mode, hash] = stages.find((row) =>
          row[3] === (this.#winner === "ours" ? "2" : "3")
        ) ?? [];
        await this.#setFile(git, path, hash, mode);
      }
      return await git.run("write-tree");
    });
  }

  #withVault(tree: string): Promise<string> {
    return this.#inOwnIndex(async (git) => {
      await git.run("read-tree", tree);
      await this.#setVault(git, this.#blob);
      return await git.run("write-tree");
    });
  }

  async #commitTree(
    tree: string,
    parents: readonly string[],
    message: string,
    author: Record<string, string> = {},
  ): Promise<string> {
    // Unlike `git commit`, this one does not read the setting.
    const signs = await this.#git.ask("config", "--bool", "commit.gpgsign") === "true";
    const env = { ...await this.#author(), ...author };
    return await this.#git.with({ env, input: new TextEncoder().encode(`${message.trimEnd()}\n`) })
      .run("commit-tree", ...signs ? ["-S"] : [], ...parents.flatMap((p) => ["-p", p]), tree);
  }

  #setVault(git: Git, blob: string | undefined): Promise<string> {
    return this.#setFile(git, this.#repository.file, blob);
  }

  #setFile(git: Git, path: string, blob: string | undefined, mode = "100644"): Promise<string> {
    const change = blob ? ["--add", "--cacheinfo", mode, blob] : ["--force-remove", "--"];
    return git.run("update-index", ...change, path);
  }

  #otherFiles(): string[] {
    return ["--", ".", `:(exclude,literal)${this.#repository.file}`];
  }

  #nothing(): Promise<string> {
    return this.#git.run("mktree");
  }

  async #author(): Promise<Record<string, string>> {
    return await this.#git.ask("var", "GIT_COMMITTER_IDENT") ? {} : FALLBACK_AUTHOR;
  }

  async #inOwnIndex<T>(work: (git: Git) => Promise<T>): Promise<T> {
    const { gitFolder } = this.#repository;
    for await (const { name } of Deno.readDir(gitFolder)) {
      // What a killed sync left. A young one may still be in use by its git, waiting on a hook.
      const made = name.startsWith(INDEX_PREFIX) ? parseInt(name.slice(INDEX_PREFIX.length)) : NaN;
      if (made < Date.now() - DAY_MS) await Deno.remove(`${gitFolder}/${name}`).catch(() => {});
    }
    const index = `${gitFolder}/${INDEX_PREFIX}${Date.now()}-${crypto.randomUUID()}`;
    try {
      return await work(this.#git.with({ env: { GIT_INDEX_FILE: index } }));
    } finally {
      await Deno.remove(index).catch(() => {});
    }
  }
}
