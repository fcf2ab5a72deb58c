// The git clone around a vault. The remote chooses the clone's other files, so git is told its
// folder and never looks for one, and a vault goes in and out of git as a raw blob, past every
// attribute and filter.
//
// A program that never syncs grants no permission for any of this, so permissions are looked at
// first; otherwise Deno would prompt.

import { basename, dirname, relative, resolve, sep } from "node:path";
import { Git } from "../base/git.ts";
import { equalBytes, isGranted, MAX_FILE_BYTES, TuckError } from "../base/mod.ts";
import { exists, mayRead, realPlace, replaceFile } from "./disk/safe_save.ts";
import { RecordFile } from "./records/record_file.ts";
import { SealedFile, withPlainLineEnds } from "./sealed_file.ts";

/** How far back a sync looks for the real vault, where git has replaced it before the first sync. */
const MAX_PAST_VAULTS = 8;

/**
 * Flags for a git that stores or sends a vault. Ciphertext has no deltas and hardly compresses, and
 * git would spend most of a sync trying. It seeks no delta for a file above the threshold.
 */
export const FOR_CIPHERTEXT: readonly string[] = [
  "core.looseCompression=0",
  "core.bigFileThreshold=256k",
].flatMap((setting) => ["-c", setting]);

/** What a tree has under one name. */
export interface TreeEntry {
  readonly mode: string;
  readonly type: string;
  readonly id: string;
  readonly size: number;
  /** As bytes, since it need not be UTF-8. */
  readonly name: Uint8Array;
}

/** The folders that git itself names for a clone. */
export interface GitFolders {
  /** The git folder that all worktrees of the clone share. */
  readonly common: string;
  readonly hooks: string;
}

/** The clone around one vault. Commits, trees and blobs are named by their hashes. */
export class Clone {
  readonly top: string;
  readonly gitFolder: string;
  /** The vault's path from the top of the clone, with forward slashes. */
  readonly name: string;
  /** Where tuck keeps its records of this clone's vaults. */
  readonly recordFolder: string;
  readonly git: Git;
  #folders?: Promise<GitFolders>;
  readonly #listings = new Map<string, Promise<TreeEntry[]>>();

  private constructor(top: string, gitFolder: string, path: string) {
    this.top = top;
    this.gitFolder = gitFolder;
    this.name = relative(top, path).replaceAll(sep, "/");
    this.recordFolder = `${gitFolder}/tuck`;
    this.git = new Git(top, {
      flags: [`--git-dir=${gitFolder}`, "-c", "submodule.recurse=false"],
      precondition: () => this.folders(),
    });
  }

  /** The clone around the file that `path` leads to; nothing if there is none. It runs no program. */
  static async around(path: string): Promise<Clone | undefined> {
    return await Clone.holding(await realPlace(path));
  }

  /** The clone around `path` itself, even if that is a link. Its folder must have no link in it. */
  static async holding(path: string): Promise<Clone | undefined> {
    for (let top = dirname(path); mayRead(`${top}/.git`); top = dirname(top)) {
      const marker = await Deno.stat(`${top}/.git`).catch(() => undefined);
      if (marker?.isDirectory) return new Clone(top, `${top}/.git`, path);
      // In a worktree or a submodule, the marker is a file that names the git folder.
      const link = marker && /^gitdir: (.+)/.exec(await Deno.readTextFile(`${top}/.git`));
      if (link) return new Clone(top, resolve(top, link[1]), path);
      if (dirname(top) === top) break;
    }
  }

  /** Whether Deno lets tuck run git without asking. */
  static get mayRunGit(): boolean {
    return isGranted({ name: "run", command: "git" });
  }

  /**
   * Asks git, once, what it finds at the top of the clone. git checks who owns a repository only
   * when it finds one itself, and this command runs nothing that the repository names.
   */
  folders(): Promise<GitFolders> {
    return this.#folders ??= (async () => {
      const questions = ["--absolute-git-dir", "--git-common-dir", "--git-path", "hooks"];
      const answers = await new Git(this.top).run("rev-parse", "--show-toplevel", ...questions);
      const [top, gitFolder, common, hooks] = answers.split("\n").map((one) =>
        resolve(this.top, one)
      );
      if (top !== this.top || await realPlace(gitFolder) !== await realPlace(this.gitFolder)) {
        throw new TuckError(`git does not take ${this.gitFolder} for the clone of ${this.top}`, {
          hint: "check it with `git status` there",
        });
      }
      return { common, hooks };
    })();
  }

  /** For a linked worktree: where the records of the clone's main folder are. */
  async mainRecordFolder(): Promise<string | undefined> {
    const path = `${this.gitFolder}/commondir`;
    const common = mayRead(path) && await Deno.readTextFile(path).catch(() => "");
    return common ? resolve(this.gitFolder, common.trim(), "tuck") : undefined;
  }

  /** The paths at which tuck has synced a vault in this clone. */
  async syncedNames(): Promise<string[]> {
    const records = await new RecordFile(this.recordFolder, "").readOthers();
    return records.flatMap(({ name, synced }) => synced && name || []);
  }

  /** Whether anything is on disk at this path from the top of the clone, or may be. */
  async hasFile(name: string): Promise<boolean> {
    const path = `${this.top}/${name}`;
    return !mayRead(path) || await exists(path);
  }

  /** The commit that a name stands for. */
  resolve(name: string): Promise<string | undefined> {
    return this.#ask("rev-parse", "--quiet", "--verify", name);
  }

  /** The latest commit that both have. */
  async base(a: string | undefined, b: string | undefined): Promise<string | undefined> {
    return a === b ? a : a && b && await this.#ask("merge-base", a, b);
  }

  /** What is in a tree, or at the top of a commit. */
  async list(tree: string | undefined): Promise<TreeEntry[]> {
    if (tree === undefined) return [];
    return await this.#listings.getOrInsertComputed(
      tree,
      async () => parseListing(await this.git.bytes("ls-tree", "--long", "-z", tree)),
    );
  }

  /** What a commit has at `path`. It is "blocked" if a step on the way there is no folder. */
  async entryIn(
    commit: string | undefined,
    path: string = this.name,
  ): Promise<TreeEntry | "blocked" | undefined> {
    const [name, ...rest] = path.split("/");
    const entry = (await this.list(commit)).find((entry) => isNamed(entry, name));
    if (!entry || rest.length === 0) return entry;
    return entry.type === "tree" ? await this.entryIn(entry.id, rest.join("/")) : "blocked";
  }

  /** The vault's blob in a commit, if that has a regular file there which is not too large. */
  async blobIn(commit: string | undefined, path?: string): Promise<string | undefined> {
    const entry = await this.entryIn(commit, path);
    if (typeof entry === "object" && isRegular(entry) && entry.size <= MAX_FILE_BYTES) {
      return entry.id;
    }
  }

  /** A blob as a vault's file. */
  async read(blob: string, label: string): Promise<SealedFile> {
    return await SealedFile.from(await this.git.bytes("cat-file", "blob", blob), label);
  }

  /** Stores a vault's bytes in git, and returns their blob. */
  store(bytes: Uint8Array): Promise<string> {
    return this.git.with({ flags: FOR_CIPHERTEXT, input: withPlainLineEnds(bytes) }).run(
      "hash-object",
      "-w",
      "--stdin",
    );
  }

  /** The blob that `store` would give. Nothing if git cannot be run. */
  async blobOf(bytes: Uint8Array): Promise<string | undefined> {
    if (!Clone.mayRunGit) return undefined;
    const git = this.git.with({ input: withPlainLineEnds(bytes) });
    return await git.ask("hash-object", "--stdin").catch(() => undefined);
  }

  /** Whether these bytes are the vault of a commit that both the branch and its upstream have. */
  async isPushed(bytes: Uint8Array): Promise<boolean> {
    const blob = await this.blobIn(await this.base("HEAD", "@{upstream}"));
    return blob !== undefined && blob === await this.blobOf(bytes);
  }

  /** The vault's blobs in the branch's commit and in that of its upstream. */
  async latestBlobs(): Promise<string[]> {
    return await this.#blobsIn(
      await Promise.all(["HEAD", "@{upstream}"].map((r) => this.resolve(r))),
    );
  }

  /** The last few blobs that the vault has had in this clone, the latest first. */
  async pastBlobs(): Promise<string[]> {
    return await this.#blobsIn(
      (await this.#ask("rev-list", "-g", "HEAD", "--"))?.split("\n") ?? [],
    );
  }

  /** Keeps a file beside the records, where no commit takes it along, and returns its path. */
  async keep(file: SealedFile): Promise<string> {
    const tag = (await file.digest()).slice(0, 8);
    const path = `${this.recordFolder}/${basename(this.name, ".age")}-${tag}.age`;
    await Deno.mkdir(this.recordFolder, { recursive: true, mode: 0o700 });
    await replaceFile(path, file.bytes);
    return path;
  }

  async #blobsIn(commits: readonly (string | undefined)[]): Promise<string[]> {
    if (!commits.some(Boolean)) return [];
    const input = commits.map((commit) => commit ? `${commit}:${this.name}\n` : "").join("");
    const rows = await this.git.with({ input }).run("cat-file", "--batch-check");
    const blobs = [...rows.matchAll(/^(\w+) blob (\d+)$/gm)]
      .flatMap(([, blob, size]) => Number(size) <= MAX_FILE_BYTES ? blob : []);
    return [...new Set(blobs)].slice(0, MAX_PAST_VAULTS);
  }

  async #ask(...args: string[]): Promise<string | undefined> {
    return Clone.mayRunGit ? await this.git.ask(...args).catch(() => undefined) : undefined;
  }
}

/** Whether a mode in git is that of a regular file, and not of a link, a folder or a submodule. */
export function isRegular({ mode }: { readonly mode: string }): boolean {
  return mode.startsWith("100");
}

/** Whether an entry of a tree has this name. */
export function isNamed(entry: TreeEntry, name: string): boolean {
  return equalBytes(entry.name, new TextEncoder().encode(name));
}

/** The rows of `git ls-tree --long -z`. */
function parseListing(bytes: Uint8Array): TreeEntry[] {
  const entries: TreeEntry[] = [];
  for (let start = 0, end; (end = bytes.indexOf(0, start)) >= 0; start = end + 1) {
    const tab = bytes.indexOf(0x09, start);
    const [mode, type, id, size] = new TextDecoder().decode(bytes.subarray(start, tab)).split(/ +/);
    entries.push({ mode, type, id, size: Number(size), name: bytes.subarray(tab + 1, end) });
  }
  return entries;
}
