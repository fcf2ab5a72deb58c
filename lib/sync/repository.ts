import { basename, dirname, resolve } from "node:path";
import { Git } from "../base/git.ts";
import { MAX_FILE_BYTES, tooLarge, TuckError } from "../base/mod.ts";
import { Clone, followLinks } from "../vault/mod.ts";
import { Trees } from "./trees.ts";

/** The git clone around a vault, as it is set up. Commits and blobs are named by their hashes. */
export class Repository {
  readonly #config: ReadonlyMap<string, string>;
  readonly #entries = new Map<string, Promise<{ hash: string; size: number } | undefined>>();
  readonly trees: Trees;

  private constructor(
    readonly git: Git,
    readonly top: string,
    gitFolder: string,
    /** The git folder that all worktrees of the clone share. */
    readonly commonFolder: string,
    /** The vault's path from the top of the clone. */
    readonly file: string,
    /** Without `refs/heads/`. */
    readonly branch: string,
    config: string,
  ) {
    this.trees = new Trees(git, gitFolder);
    this.#config = new Map(
      config.split("\0").map((item) => [item.split("\n", 1)[0], item.replace(/^.*\n?/, "")]),
    );
  }

  /** Finds the clone, and checks that it is fit to sync. */
  static async around(vaultPath: string): Promise<Repository> {
    const target = await followLinks(vaultPath);
    // `git rm` takes a folder away with its last file, so git is run in the nearest one that is
    // left.
    let [folder, name] = [dirname(target), basename(target)];
    while (!await exists(folder) && dirname(folder) !== folder) {
      [folder, name] = [dirname(folder), `${basename(folder)}/${name}`];
    }
    const notInGit = async (message: string, hint: string): Promise<TuckError> =>
      await exists(target)
        ? new TuckError(message, { hint })
        : new TuckError(`there is no vault at ${vaultPath}, and no clone of one`, {
          hint: "check --vault and TUCK_VAULT; on a new machine, `git clone URL` into its folder",
        });
    const here = new Git(folder);
    const questions = [
      "--show-toplevel",
      "--absolute-git-dir",
      "--git-common-dir",
      "--show-prefix",
    ];
    const [places, head, config] = await Promise.all([
      here.run("rev-parse", ...questions).catch(async (error: unknown) => {
        const isGitsNo = error instanceof TuckError && error.message.startsWith("git rev-parse");
        if (!isGitsNo || await Clone.around(target)) throw error;
        const hint = "run `git init` and `git remote add origin URL` there";
        throw await notInGit(`${folder} is not a git clone`, hint);
      }),
      here.ask("symbolic-ref", "--quiet", "HEAD"),
      here.ask("config", "--list", "-z"),
    ]);
    const [top, gitFolder, common, prefix = ""] = places.split("\n");
    // A home folder under git must not make a vault public that nobody added to it.
    const isAtTop = !prefix && !name.includes("/");
    if (!isAtTop && !await isTracked(here, name, await exists(target))) {
      const hint = "to sync it through that clone's remote, `git add` it there first";
      throw await notInGit(`${prefix}${name} is not tracked in the clone at ${top}`, hint);
    }
    if (await exists(`${gitFolder}/MERGE_HEAD`)) {
      throw new TuckError(`the clone at ${top} is in a merge, and git cannot merge a vault`, {
        hint: "run `git merge --abort` there, and `tuck sync` again",
      });
    }
    if (!head) {
      throw new TuckError(`the clone at ${top} is not on a branch`, {
        hint: "run `git rebase --abort` or `git switch BRANCH` there; `git status` says which",
      });
    }
    const branch = head.replace(/^refs\/heads\//, "");
    const [git, commonFolder] = [new Git(top), resolve(top, prefix, common)];
    return new Repository(git, top, gitFolder, commonFolder, prefix + name, branch, config ?? "");
  }

  /** One of git's settings, by its name as `git config --list` spells it. */
  setting(name: string): string | undefined {
    return this.#config.get(name);
  }

  /** The names of the remotes. */
  get remotes(): string[] {
    return [...this.#config.keys()].flatMap((key) => /^remote\.(.+)\.url$/.exec(key)?.[1] ?? []);
  }

  /** Whether a branch besides this one has an upstream. */
  get hasOtherUpstream(): boolean {
    const own = `branch.${this.branch}.merge`;
    return [...this.#config.keys()].some((key) => /^branch\..+\.merge$/.test(key) && key !== own);
  }

  resolve(name: string): Promise<string | undefined> {
    return this.git.ask("rev-parse", "--quiet", "--verify", name);
  }

  /** The latest commit that both have. */
  async base(a: string | undefined, b: string | undefined): Promise<string | undefined> {
    return a === b ? a : a && b && await this.git.ask("merge-base", a, b);
  }

  /** The vault's blob in a commit, if it has one. */
  async blobIn(commit: string | undefined, path: string = this.file): Promise<string | undefined> {
    return (await this.#entryIn(commit, path))?.hash;
  }

  /** The vault at `path` in a commit, as a checkout would write it. */
  async vaultIn(commit: string | undefined, path: string): Promise<Uint8Array | undefined> {
    const entry = await this.#entryIn(commit, path);
    if (!entry) return undefined;
    if (entry.size > MAX_FILE_BYTES) throw tooLarge("the vault in git", MAX_FILE_BYTES);
    return await this.git.bytes("cat-file", "--filters", `--path=${this.file}`, entry.hash);
  }

  /** Stores a vault's bytes as `git add` would, and returns their blob. */
  store(bytes: Uint8Array): Promise<string> {
    const flags = ["-w", "--stdin", `--path=${this.file}`];
    // Ciphertext does not compress, and git would spend most of a sync trying.
    const env = {
      GIT_CONFIG_PARAMETERS: `${
        Deno.env.get("GIT_CONFIG_PARAMETERS") ?? ""
      } 'core.looseCompression=0'`.trim(),
    };
    return this.git.with({ input: bytes, env }).run("hash-object", ...flags);
  }

  async #entryIn(
    commit: string | undefined,
    path: string,
  ): Promise<{ hash: string; size: number } | undefined> {
    if (commit === undefined) return undefined;
    return await this.#entries.getOrInsertComputed(`${commit}:${path}`, async () => {
      const row = await this.git.run("ls-tree", "--long", commit, "--", `:(literal)${path}`);
      const [, hash, size] = /^\d+ blob (\w+) +(\d+)/.exec(row) ?? [];
      return hash === undefined ? undefined : { hash, size: Number(size) };
    });
  }
}

/** Whether git tracks a file. For one that is missing, it is enough that the branch once had it. */
async function isTracked(git: Git, name: string, isOnDisk: boolean): Promise<boolean> {
  const path = ["--", `:(literal)${name}`];
  if (await git.run("ls-files", ...path)) return true;
  return !isOnDisk && Boolean(await git.ask("rev-list", "-1", "HEAD", ...path));
}

/** Whether anything is at a path, even a broken link. */
export function exists(path: string): Promise<boolean> {
  return Deno.lstat(path).then(() => true, () => false);
}
