import { basename, dirname } from "node:path";
import { MAX_FILE_BYTES, tooLarge, TuckError } from "../base/mod.ts";
import { followLinks, isInClone } from "../vault/mod.ts";
import { Git } from "./git.ts";

/** The git clone around a vault, as it is set up. Commits and blobs are named by their hashes. */
export class Repository {
  readonly #config: ReadonlyMap<string, string>;
  readonly #blobs = new Map<string, Promise<{ hash: string; size: number } | undefined>>();
  readonly #contents = new Map<string, Promise<Uint8Array>>();

  private constructor(
    readonly git: Git,
    readonly top: string,
    readonly gitFolder: string,
    /** The vault's path from the top of the clone. */
    readonly file: string,
    /** Without `refs/heads/`. */
    readonly branch: string,
    config: string,
  ) {
    this.#config = new Map(
      config.split("\0").map((item) => [item.split("\n", 1)[0], item.replace(/^.*\n?/, "")]),
    );
  }

  /** Finds the clone, and checks that it is fit to sync. */
  static async around(vaultPath: string): Promise<Repository> {
    const target = await followLinks(vaultPath);
    const [folder, name] = [dirname(target), basename(target)];
    const noClone = new TuckError(`${folder} is not a git clone`, {
      hint: "run `git init` and `git remote add origin URL` there",
    });
    const here = new Git(folder);
    const [places, head, config] = await Promise.all([
      here.run("rev-parse", "--show-toplevel", "--absolute-git-dir", "--show-prefix")
        .catch(async (error: unknown) => {
          const isGitsNo = error instanceof TuckError && error.message.startsWith("git rev-parse");
          throw isGitsNo && !await isInClone(target) ? noClone : error;
        }),
      here.ask("symbolic-ref", "--quiet", "HEAD"),
      here.ask("config", "--list", "-z"),
    ]);
    const [top, gitFolder, prefix = ""] = places.split("\n");
    // A home folder under git must not make a vault public that nobody added to it.
    if (prefix && !await here.run("ls-files", "--", `:(literal)${name}`)) throw noClone;
    if (await Deno.lstat(`${gitFolder}/MERGE_HEAD`).catch(() => undefined)) {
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
    return new Repository(new Git(top), top, gitFolder, prefix + name, branch, config ?? "");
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
  async blobIn(commit: string | undefined): Promise<string | undefined> {
    return (await this.#entryIn(commit))?.hash;
  }

  /** The vault in a commit, as a checkout would write it. */
  async vaultIn(commit: string | undefined): Promise<Uint8Array | undefined> {
    const entry = await this.#entryIn(commit);
    if (!entry) return undefined;
    const { hash, size } = entry;
    if (size > MAX_FILE_BYTES) throw tooLarge("the vault in git", MAX_FILE_BYTES);
    if (!this.#contents.has(hash)) {
      this.#contents.set(
        hash,
        this.git.bytes("cat-file", "--filters", `--path=${this.file}`, hash),
      );
    }
    return await this.#contents.get(hash);
  }

  /** The blob of a vault's bytes, as `git add` would make it. With `keep`, it is stored. */
  blobOf(bytes: Uint8Array, keep: boolean): Promise<string> {
    const flags = [...keep ? ["-w"] : [], "--stdin", `--path=${this.file}`];
    // Ciphertext does not compress, and git would spend most of a sync trying.
    const env = {
      GIT_CONFIG_PARAMETERS: `${
        Deno.env.get("GIT_CONFIG_PARAMETERS") ?? ""
      } 'core.looseCompression=0'`.trim(),
    };
    return this.git.with({ input: bytes, env }).run("hash-object", ...flags);
  }

  async #entryIn(commit: string | undefined): Promise<{ hash: string; size: number } | undefined> {
    if (commit === undefined) return undefined;
    if (!this.#blobs.has(commit)) {
      const listing = this.git.run("ls-tree", "--long", commit, "--", `:(literal)${this.file}`);
      this.#blobs.set(
        commit,
        listing.then((row) => {
          const [, hash, size] = /^\d+ blob (\w+) +(\d+)/.exec(row) ?? [];
          return hash === undefined ? undefined : { hash, size: Number(size) };
        }),
      );
    }
    return await this.#blobs.get(commit);
  }
}
