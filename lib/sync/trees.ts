// Compares, merges and builds git trees, and leaves the clone's index and files as they are.
// Each list of revisions ends in `--`, since the remote can name a file after any of them.

import type { Git } from "../base/git.ts";
import { concat, TuckError } from "../base/mod.ts";
import { type Clone, isNamed, isRegular } from "../vault/mod.ts";

const SCRATCH_PREFIX = "tuck-index-";
const DAY_MS = 86_400_000;
const AGE_HEADER = "(-----BEGIN AGE ENCRYPTED FILE-----|age-encryption\\.org/v1)";
/** More than the white space that age allows before its armor. */
const START_BYTES = 2048;
/** So that a command line stays short enough for any system. */
const BLOBS_AT_ONCE = 500;
/** Without the last flag, git would read the remote's `.gitmodules`. */
const RAW_DIFF = ["-r", "-z", "--ignore-submodules=none"];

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

/** The result of a three-way merge. */
export interface Merged {
  readonly tree: string;
  /** The files in which both sides changed the same lines. */
  readonly conflicts: string[];
}

/** The trees of one clone. A commit stands for its tree, and nothing for the empty tree. */
export class Trees {
  readonly #clone: Clone;
  readonly #git: Git;

  constructor(clone: Clone) {
    this.#clone = clone;
    this.#git = clone.git;
  }

  async differences(from: string | undefined, to: string | undefined): Promise<Difference[]> {
    if (from === to) return [];
    const trees = [await this.#orEmpty(from), await this.#orEmpty(to)];
    return parseDifferences(await this.#git.run("diff-tree", ...RAW_DIFF, ...trees, "--"));
  }

  /** How the clone's index differs from a commit. */
  async stagedSince(commit: string | undefined): Promise<Difference[]> {
    const tree = await this.#orEmpty(commit);
    return parseDifferences(
      await this.#git.run("diff-index", "--cached", ...RAW_DIFF, tree, "--"),
    );
  }

  /** What each of these commits changed, against each of its parents. */
  async changesOf(commits: readonly string[]): Promise<Difference[]> {
    const git = this.#git.with({ input: `${commits.join("\n")}\n` });
    const flags = ["--stdin", ...RAW_DIFF, "-m", "--root", "--no-commit-id"];
    return parseDifferences(await git.run("diff-tree", ...flags));
  }

  async fileIn(commit: string | undefined, path: string): Promise<TreeFile | undefined> {
    const entry = await this.#clone.entryIn(commit, path);
    if (typeof entry === "object" && entry.type !== "tree") {
      return { mode: entry.mode, blob: entry.id };
    }
  }

  /**
   * `tree` with `file` in place of whatever is at `path` or in its way. Nothing if that is empty.
   * The rest is copied unread, so nothing else in the tree can make this fail.
   */
  async with(
    tree: string | undefined,
    path: string,
    file: TreeFile | undefined,
  ): Promise<string | undefined> {
    const [name, ...rest] = path.split("/");
    const entries = await this.#clone.list(tree);
    const folder = entries.find((entry) => isNamed(entry, name) && entry.type === "tree");
    const inner = rest.length > 0 && await this.with(folder?.id, rest.join("/"), file);
    const head = rest.length > 0
      ? inner && `040000 tree ${inner}`
      : file && `${file.mode} blob ${file.blob}`;
    const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
    const rows = entries.filter((entry) => !isNamed(entry, name))
      .flatMap((
        { mode, type, id, name },
      ) => [encode(`${mode} ${type} ${id}\t`), name, encode("\0")]);
    if (head) rows.push(encode(`${head}\t${name}\0`));
    if (rows.length === 0) return undefined;
    return await this.#git.with({ input: concat(rows) }).run("mktree", "-z", "--missing");
  }

  /**
   * The differences in which the file is an age file, before or after. Any of those may be a vault.
   */
  async ofAgeFiles(differences: readonly Difference[]): Promise<Difference[]> {
    const blobsOf = ({ before, after }: Difference): string[] =>
      [before, after].flatMap((file) => file && isRegular(file) ? file.blob : []);
    const blobs = [...new Set(differences.flatMap(blobsOf))];
    const found = new Set<string>();
    for (let i = 0; i < blobs.length; i += BLOBS_AT_ONCE) {
      const flags = ["--no-color", "-l", "-E", "-e", AGE_HEADER];
      const matches = await this.#git.grep(...flags, ...blobs.slice(i, i + BLOBS_AT_ONCE), "--");
      for (const blob of matches.match(/.+/g) ?? []) {
        if (isAgeFile(await this.#git.bytes("cat-file", "blob", blob))) found.add(blob);
      }
    }
    return differences.filter((one) => blobsOf(one).some((blob) => found.has(blob)));
  }

  /**
   * The three-way merge of two trees, in which the paths of `files` are not merged but set.
   *
   * @param winner Whose lines stay in a conflict. Without one, it is their whole file.
   */
  merge(
    [base, ours, theirs]: readonly (string | undefined)[],
    files: Files,
    winner?: "ours" | "theirs",
  ): Promise<Merged> {
    return this.withScratch(async (index) => {
      const git = this.#git.with({ env: { GIT_INDEX_FILE: index } });
      const trees = await Promise.all([base, ours, theirs].map((tree) => this.#orEmpty(tree)));
      await git.run("read-tree", "-i", "-m", "--aggressive", ...trees);
      await setFiles(git, files);
      const rows = (await git.run("ls-files", "--unmerged", "-z"))
        .matchAll(/(\d+) (\w+) (\d)\t([^\0]+)/g);
      const [settled, conflicts] = [new Map<string, TreeFile | undefined>(), [] as string[]];
      for (const [path, stages] of Map.groupBy(rows, (row) => row[4])) {
        const [base, ours, theirs] = ["1", "2", "3"].map((stage) => {
          const [, mode, blob] = stages.find((row) => row[3] === stage) ?? [];
          return blob === undefined ? undefined : { mode: mode!, blob };
        });
        const clean = await this.#mergeLines(base, ours, theirs, []);
        if (!clean) conflicts.push(path);
        const merged = clean ??
          (winner && await this.#mergeLines(base, ours, theirs, [`--${winner}`]));
        settled.set(path, merged ?? (winner === "ours" ? ours : theirs));
      }
      await setFiles(git, settled);
      const tree = await git.run("write-tree");
      // git trusts a tree to be sorted, and misses a conflict in one that is not.
      const [own, undone] = await Promise.all([
        this.differences(base, ours),
        this.differences(ours, tree),
      ]);
      const lost = own.find(({ path }) =>
        !files.has(path) && !settled.has(path) && undone.some((other) => other.path === path)
      );
      if (lost) {
        throw new TuckError(`the remote's tree is malformed, so ${lost.path} cannot be merged`);
      }
      return { tree, conflicts };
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
    if (![base, ours, theirs].every(isRegular)) return undefined;
    return await this.withScratch(async (folder) => {
      await Deno.mkdir(folder, { mode: 0o700 });
      const paths = await Promise.all([ours, base, theirs].map(async ({ blob }, i) => {
        await Deno.writeFile(`${folder}/${i}`, await this.#git.bytes("cat-file", "blob", blob));
        return `${folder}/${i}`;
      }));
      if (await this.#git.ask("merge-file", ...flags, ...paths) === undefined) return undefined;
      const blob = await this.#git.run("hash-object", "-w", "--no-filters", paths[0]);
      return { mode: ours.mode === base.mode ? theirs.mode : ours.mode, blob };
    });
  }

  async #orEmpty(tree: string | undefined): Promise<string> {
    return tree ?? await this.#git.run("mktree");
  }

  /** Runs `work` with a free path in the git folder, and removes what it left there. */
  async withScratch<T>(work: (path: string) => Promise<T>): Promise<T> {
    const remove = (name: string): Promise<void> =>
      Deno.remove(`${this.#clone.gitFolder}/${name}`, { recursive: true }).catch(() => {});
    for await (const { name } of Deno.readDir(this.#clone.gitFolder)) {
      // What a killed sync left. A young one may still be in use by its git, waiting on a hook.
      const made = name.startsWith(SCRATCH_PREFIX) && parseInt(name.slice(SCRATCH_PREFIX.length));
      if (made && made < Date.now() - DAY_MS) await remove(name);
    }
    const name = `${SCRATCH_PREFIX}${Date.now()}-${crypto.randomUUID()}`;
    try {
      return await work(`${this.#clone.gitFolder}/${name}`);
    } finally {
      await remove(name);
    }
  }
}

/** Sets or removes files in the index that `git` works on. */
export async function setFiles(git: Git, files: Files): Promise<void> {
  if (files.size === 0) return;
  // A mode of 0 removes a path, whatever the hash. It also ends a conflict there.
  const hash = "0".repeat(await hashLength(git, files));
  const rows = [...files].map(([path, file]) =>
    `0 ${hash}\t${path}\0` + (file ? `${file.mode} ${file.blob}\t${path}\0` : "")
  );
  await git.with({ input: rows.join("") }).run("update-index", "-z", "--index-info");
}

async function hashLength(git: Git, files: Files): Promise<number> {
  return ([...files.values()].find(Boolean)?.blob ?? await git.run("mktree")).length;
}

function parseDifferences(raw: string): Difference[] {
  const file = (mode: string, blob: string): TreeFile | undefined =>
    mode === "000000" ? undefined : { mode, blob };
  return [...raw.matchAll(/:(\d+) (\d+) (\w+) (\w+) \w+\0([^\0]+)\0/g)]
    .map(([, oldMode, newMode, oldBlob, newBlob, path]) => (
      { path, before: file(oldMode, oldBlob), after: file(newMode, newBlob) }
    ));
}

/** Whether a file begins as age's files do, armored or binary. */
export function isAgeFile(content: Uint8Array): boolean {
  const start = new TextDecoder().decode(content.subarray(0, START_BYTES));
  return new RegExp(`^\\s*${AGE_HEADER}`).test(start);
}
