// Brings the branch to the remote's commit, plus this clone's work on other files, plus one commit
// of the vault. git never writes the vault: its checkout is not atomic, would lose the file's mode,
// and would put conflict markers in the armor.
//
// Nor is any other vault pushed or checked out, since only its own sync can tell whether that is
// safe. tuck cannot open it, so every age file counts as one.

import type { Git } from "../base/git.ts";
import type { Repository } from "./repository.ts";
import { type Files, type Overruling, setFiles, type TreeFile, type Trees } from "./trees.ts";

const MESSAGE = "Update the vault";
const MERGE_MESSAGE = "Merge the remote's files";
const MAX_NAMED = 10;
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

/** What a {@linkcode Branch} does about other files, and whom it tells. */
export interface BranchOptions {
  readonly overruling?: Overruling;
  /** Gets the path of another vault that has changes on either side. */
  onOtherVault(path: string): void;
  /** Gets what git or a hook says though all went well. */
  readonly say?: (line: string) => void;
}

/** The clone's branch, for one round of a sync. */
export class Branch {
  readonly #repository: Repository;
  readonly #git: Git;
  readonly #trees: Trees;
  /** The vault as it is on disk, and the removal of the path that it had, if it has moved. */
  readonly #vault: Files;
  readonly #options: BranchOptions;

  constructor(repository: Repository, vault: Files, options: BranchOptions) {
    this.#repository = repository;
    this.#git = repository.git;
    this.#trees = repository.trees;
    this.#vault = vault;
    this.#options = options;
  }

  /** Moves the branch to include the remote's commit, and returns where it is then. */
  async join(tips: Tips): Promise<string | undefined> {
    const { ours, theirs, base } = tips;
    const target = ours === undefined || ours === base ? theirs ?? ours : await this.#rebuilt(tips);
    const git = this.#git.with({ finishes: true });
    await setFiles(git, this.#vault);
    if (target === ours) return target;

    await this.#checkOut(tips, target);
    const update = target ? ["HEAD", target, ours ?? ""] : ["-d", "HEAD", ours!];
    await git.run("update-ref", "-m", "tuck sync", ...update);
    if (theirs !== base) {
      await this.#git.ask("hook", "run", "--ignore-missing", "post-merge", "--", "0");
    }
    return target;
  }

  /** Commits the vault alone, on top of `head`, and says whether there was anything to commit. */
  async commit(head: string | undefined): Promise<boolean> {
    const file = this.#vault.get(this.#repository.file);
    if (!file || file.blob === await this.#repository.blobIn(head)) return false;
    const author = this.#author();
    // `git commit` signs and runs the hooks. Whatever else is staged stays staged.
    await this.#trees.withIndex(head, this.#vault, async (git) => {
      await git.with({ env: await author, say: this.#options.say })
        .run("commit", "--quiet", "--message", MESSAGE);
    });
    return true;
  }

  /** Brings the files that are no vaults, and the index, from the branch's commit to `target`. */
  async #checkOut({ ours, base }: Tips, target: string | undefined): Promise<void> {
    const git = this.#git.with({ finishes: true });
    const all = await this.#trees.differences(ours, target);
    const others = all.filter(({ path }) => !this.#vault.has(path));
    const vaults = await this.#trees.ofAgeFiles(others);
    for (const { path, after } of vaults) {
      const isDeletedThere = !after && await this.#trees.fileIn(base, path);
      if (!isDeletedThere) this.#options.onOtherVault(path);
      // One that was only ever committed here stays staged, so that its own sync finds it tracked.
      if (after || isDeletedThere) await setFiles(git, new Map([[path, after]]));
    }
    if (others.length === vaults.length) return;
    // With the same vaults in both trees, git leaves those files alone.
    const skipped = all.filter((one) => !others.includes(one) || vaults.includes(one));
    const files = new Map(skipped.map(({ path, after }) => [path, after]));
    const from = await this.#trees.withIndex(ours, files, (own) => own.run("write-tree"));
    await git.ask("update-index", "-q", "--refresh");
    await git.run("read-tree", "-m", "-u", from, target ?? await git.run("mktree"));
    const paths = all.filter((one) => !skipped.includes(one)).map(({ path }) => path);
    const more = paths.length > MAX_NAMED ? `, and ${paths.length - MAX_NAMED} more` : "";
    this.#options.say?.(
      `took the remote's changes to ${paths.slice(0, MAX_NAMED).join(", ")}${more}`,
    );
  }

  /**
   * The remote's commit, with this clone's unpushed work on other files. Unpushed vaults are left
   * out: the one on disk has all that they had, and they may be under a key that has been retired.
   */
  async #rebuilt(tips: Tips): Promise<string | undefined> {
    const { ours, theirs, base } = tips;
    const unpushed = ["rev-list", "--reverse", ours!, ...theirs ? [`^${theirs}`] : []];
    const vaults = await this.#vaultsAsOnRemote(
      (await this.#git.run(...unpushed)).split("\n"),
      tips,
    );
    const { overruling } = this.#options;
    if (vaults.size === 0) {
      if (theirs === base) return ours;
      const tree = await this.#trees.merge([base, ours, theirs], vaults, overruling);
      return await this.#commitTree(tree, [ours!, theirs!], MERGE_MESSAGE);
    }

    let tip = theirs;
    // A merge is replayed as one change, so that what was edited in the merge itself stays.
    for (
      const row of (await this.#git.run(...unpushed, "--first-parent", "--parents")).split("\n")
    ) {
      const [commit, ...parents] = row.split(" ");
      const changes = await this.#trees.differences(parents[0], commit);
      const touchesVault = changes.some(({ path }) => vaults.has(path));
      if (parents.length < 2 && parents[0] === tip && !touchesVault) {
        tip = commit;
        continue;
      }
      const tree = await this.#trees.merge([parents[0], commit, tip], vaults, overruling);
      if ((await this.#trees.differences(tip, tree)).length > 0) {
        tip = await this.#commitAgain(commit, tree, tip);
      }
    }
    return tip;
  }

  /** Each vault that these unpushed commits change, as the remote has it. */
  async #vaultsAsOnRemote(
    commits: readonly string[],
    { ours, theirs, base }: Tips,
  ): Promise<Files> {
    const changes = await this.#trees.changesOf(commits);
    const own = changes.filter(({ path }) => path === this.#repository.file);
    const others = await this.#trees.ofAgeFiles(changes.filter((one) => !own.includes(one)));
    const vaults = new Map<string, TreeFile | undefined>();
    for (const path of new Set([...own, ...others].map(({ path }) => path))) {
      const [here, there, before] = await Promise.all(
        [ours, theirs, base].map((commit) => this.#trees.fileIn(commit, path)),
      );
      // Deleting another vault gives nothing away, and tells the other machines to stop using it.
      const isDeleted = !here && there?.blob === before?.blob && !this.#vault.has(path);
      vaults.set(path, isDeleted ? undefined : there);
    }
    return vaults;
  }

  /** Commits `tree` on top of `parent`, with the author, date and message of `commit`. */
  async #commitAgain(commit: string, tree: string, parent: string | undefined): Promise<string> {
    const format = ["--no-show-signature", "--format=%an%x00%ae%x00%aI%x00%B"];
    const [name, email, date, message] = (await this.#git.run("log", "-1", ...format, commit, "--"))
      .split("\0");
    const author = { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email, GIT_AUTHOR_DATE: date };
    return await this.#commitTree(tree, parent ? [parent] : [], message, author);
  }

  async #commitTree(
    tree: string,
    parents: readonly string[],
    message: string,
    author: Record<string, string> = {},
  ): Promise<string> {
    // Unlike `git commit`, `commit-tree` does not read this setting.
    const signs = await this.#git.ask("config", "--bool", "commit.gpgsign") === "true";
    const env = { ...await this.#author(), ...author };
    return await this.#git.with({ env, input: new TextEncoder().encode(`${message.trimEnd()}\n`) })
      .run("commit-tree", ...signs ? ["-S"] : [], ...parents.flatMap((p) => ["-p", p]), tree);
  }

  async #author(): Promise<Record<string, string>> {
    return await this.#git.ask("var", "GIT_COMMITTER_IDENT") ? {} : FALLBACK_AUTHOR;
  }
}
