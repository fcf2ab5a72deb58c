// Builds git trees in an index of their own, so that the clone's index and files stay as they are.

import type { Git } from "../base/git.ts";
import { TuckError } from "../base/mod.ts";

const SCRATCH_PREFIX = "tuck-index-";
const DAY_MS = 86_400_000;
const AGE_HEADER = "^(-----BEGIN AGE ENCRYPTED FILE-----|age-encryption\\.org/v1)";
/** So that a command line stays short enough for any system. */
const BLOBS_AT_ONCE = 500;

/** A file in a tree. */
export interface TreeFile {
  readonly mode: string;
  readonly blob: string;
}

/** For some paths, the file to put there; nothing to leave the path empty. */
export type Files = ReadonlyMap<string, TreeFile | undefined>;

/** One file's difference between two trees. */
export interface Difference {
  readonly path: string;
  readonly before?: TreeFile;
  readonly after?: TreeFile;
}

/** Whose lines stay where both sides changed the same lines of a file, and whom to tell of it. */
export interface Overruling {
  readonly winner: "ours" | "theirs";
  report(path: string): void;
}

/** The trees of one repository. A commit stands for its tree, and nothing for the empty tree. */
export class Trees {
  constructor(private readonly git: Git, private readonly gitFolder: string) {}

  async differences(from: string | undefined, to: string | undefined): Promise<Difference[]> {
    const trees = [await this.#orEmpty(from), await this.#orEmpty(to)];
    return parseDifferences(await this.git.run("diff-tree", "-r", "-z", ...trees));
  }

  /** What each of these commits changed, against each of its parents. */
  async changesOf(commits: readonly string[]): Promise<Difference[]> {
    const git = this.git.with({ input: new TextEncoder().encode(`${commits.join("\n")}\n`) });
    const flags = ["--stdin", "-r", "-z", "-m", "--root", "--no-commit-id"];
    return parseDifferences(await git.run("diff-tree", ...flags));
  }

  async fileIn(commit: string | undefined, path: string): Promise<TreeFile | undefined> {
    const row = commit && await this.git.run("ls-tree", commit, "--", `:(literal)${path}`);
    const [, mode, blob] = /^(\d+) blob (\w+)/.exec(row ?? "") ?? [];
    return blob === undefined ? undefined : { mode, blob };
  }

  /**
   * The differences in which the file is an age file, before or after. Any of those may be a vault.
   */
  async ofAgeFiles(differences: readonly Difference[]): Promise<Difference[]> {
    const blobsOf = ({ before, after }: Difference): string[] =>
      [before, after].flatMap((file) => file?.mode.startsWith("100") ? file.blob : []);
    const blobs = [...new Set(differences.flatMap(blobsOf))];
    const found = new Set<string>();
    for (let i = 0; i < blobs.length; i += BLOBS_AT_ONCE) {
      const flags = ["--no-color", "--no-column", "-a", "-n", "-o", "-E", "-e", AGE_HEADER];
      const matches = await this.git.ask("grep", ...flags, ...blobs.slice(i, i + BLOBS_AT_ONCE));
      for (const [, blob] of matches?.matchAll(/^(\w+):1:/gm) ?? []) found.add(blob);
    }
    return differences.filter((one) => blobsOf(one).some((blob) => found.has(blob)));
  }

  /** Runs `work` on an index that holds `tree` with `files`. */
  withIndex<T>(tree: string | undefined, files: Files, work: (git: Git) => Promise<T>): Promise<T> {
    return this.#withScratch(async (index) => {
      const git = this.git.with({ env: { GIT_INDEX_FILE: index } });
      await git.run("read-tree", tree ?? "--empty");
      await setFiles(git, files);
      return await work(git);
    });
  }

  /** The three-way merge of two trees, in which the paths of `files` are not merged but set. */
  merge(
    [base, ours, theirs]: readonly (string | undefined)[],
    files: Files,
    overruling?: Overruling,
  ): Promise<string> {
    return this.#withScratch(async (index) => {
      const git = this.git.with({ env: { GIT_INDEX_FILE: index } });
      const trees = await Promise.all([base, ours, theirs].map((tree) => this.#orEmpty(tree)));
      await git.run("read-tree", "-i", "-m", "--aggressive", ...trees);
      await setFiles(git, files);
      const rows = (await git.run("ls-files", "--unmerged", "-z"))
        .matchAll(/(\d+) (\w+) (\d)\t([^\0]+)/g);
      for (const [path, stages] of Map.groupBy(rows, (row) => row[4])) {
        const [base, ours, theirs] = ["1", "2", "3"].map((stage) => {
          const [, mode, blob] = stages.find((row) => row[3] === stage) ?? [];
          return blob === undefined ? undefined : { mode: mode!, blob };
        });
        let file = await this.#mergeLines(base, ours, theirs, []);
        if (!file) {
          if (!overruling) throw bothChanged(path);
          const { winner, report } = overruling;
          file = await this.#mergeLines(base, ours, theirs, [`--${winner}`]) ??
            { ours, theirs }[winner];
          report(path);
        }
        await setFiles(git, new Map([[path, file]]));
      }
      return await git.run("write-tree");
    });
  }

  /** Merges a text file line by line. Nothing if the changes conflict, or it is no such file. */
  async #mergeLines(
    base: TreeFile | undefined,
    ours: TreeFile | undefined,
    theirs: TreeFile | undefined,
    flags: readonly string[],
  ): Promise<TreeFile | undefined> {
    if (!base || !ours || !theirs) return undefined;
    if (![base, ours, theirs].every(({ mode }) => mode.startsWith("100"))) return undefined;
    return await this.#withScratch(async (folder) => {
      await Deno.mkdir(folder, { mode: 0o700 });
      const paths = await Promise.all([ours, base, theirs].map(async ({ blob }, i) => {
        await Deno.writeFile(`${folder}/${i}`, await this.git.bytes("cat-file", "blob", blob));
        return `${folder}/${i}`;
      }));
      if (await this.git.ask("merge-file", ...flags, ...paths) === undefined) return undefined;
      const blob = await this.git.run("hash-object", "-w", "--no-filters", paths[0]);
      return { mode: ours.mode === base.mode ? theirs.mode : ours.mode, blob };
    });
  }

  async #orEmpty(tree: string | undefined): Promise<string> {
    return tree ?? await this.git.run("mktree");
  }

  /** Runs `work` with a free path in the git folder, and removes what it left there. */
  async #withScratch<T>(work: (path: string) => Promise<T>): Promise<T> {
    const remove = (name: string): Promise<void> =>
      Deno.remove(`${this.gitFolder}/${name}`, { recursive: true }).catch(() => {});
    for await (const { name } of Deno.readDir(this.gitFolder)) {
      // What a killed sync left. A young one may still be in use by its git, waiting on a hook.
      const made = name.startsWith(SCRATCH_PREFIX) && parseInt(name.slice(SCRATCH_PREFIX.length));
      if (made && made < Date.now() - DAY_MS) await remove(name);
    }
    const name = `${SCRATCH_PREFIX}${Date.now()}-${crypto.randomUUID()}`;
    try {
      return await work(`${this.gitFolder}/${name}`);
    } finally {
      await remove(name);
    }
  }
}

/** Sets or removes files in the index that `git` works on. */
export async function setFiles(git: Git, files: Files): Promise<void> {
  for (const [path, file] of files) {
    const change = file ? ["--add", "--cacheinfo", file.mode, file.blob] : ["--force-remove", "--"];
    await git.run("update-index", ...change, path);
  }
}

function parseDifferences(raw: string): Difference[] {
  const file = (mode: string, blob: string): TreeFile | undefined =>
    mode === "000000" ? undefined : { mode, blob };
  return [...raw.matchAll(/:(\d+) (\d+) (\w+) (\w+) \w+\0([^\0]+)\0/g)]
    .map(([, oldMode, newMode, oldBlob, newBlob, path]) => (
      { path, before: file(oldMode, oldBlob), after: file(newMode, newBlob) }
    ));
}

function bothChanged(path: string): TuckError {
  return new TuckError(`both sides changed ${path} in ways that conflict`, {
    hint:
      "the vault here has every change; `tuck sync --trust-remote` keeps the remote's side of " +
      "that conflict, and `tuck sync --overwrite-remote` this one",
  });
}
