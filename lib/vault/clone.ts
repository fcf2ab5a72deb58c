// What the git clone around a vault can tell: where a file or a listed key came from, and which
// vaults the clone has had. It only reads. A program that never syncs grants no permission for any
// of this, so permissions are looked at first; otherwise Deno would prompt.

import { dirname, relative, resolve, sep } from "node:path";
import { parsePublicKey } from "../age/mod.ts";
import { Git } from "../base/git.ts";
import { isGranted, textOf } from "../base/mod.ts";
import { realPlace } from "./safe_save.ts";

/** A version of a file that HEAD has had. */
export interface PastFile {
  /** Git's name for it. */
  readonly blob: string;
  /**
   * Whether a pull, a sync or a checkout brought it, rather than the cloning or a commit made here.
   */
  readonly isFetched: boolean;
}

/** The clone around one vault. */
export class Clone {
  /** The vault's path from the top of the clone, with forward slashes. */
  readonly name: string;
  /** Where tuck keeps its records of this clone's vaults. */
  readonly recordFolder: string;
  readonly #top: string;
  /** Nothing without the permission to run git. */
  readonly #git?: Git;

  private constructor(top: string, gitFolder: string, vaultPath: string) {
    this.#top = top;
    this.name = this.#nameOf(vaultPath);
    this.recordFolder = `${gitFolder}/tuck`;
    if (isGranted({ name: "run", command: "git" })) this.#git = new Git(top);
  }

  /** Nothing if the vault lies in no clone. It runs no program. */
  static async around(vaultPath: string): Promise<Clone | undefined> {
    const path = await realPlace(vaultPath);
    for (let top = dirname(path); mayRead(`${top}/.git`); top = dirname(top)) {
      const marker = await Deno.stat(`${top}/.git`).catch(() => undefined);
      if (marker?.isDirectory) return new Clone(top, `${top}/.git`, path);
      // In a worktree or a submodule, the marker is a file that names the git folder.
      const link = marker && /^gitdir: (.+)/.exec(await Deno.readTextFile(`${top}/.git`));
      if (link) return new Clone(top, resolve(top, link[1]), path);
      if (dirname(top) === top) break;
    }
  }

  /** Whether Deno lets tuck write its records here without asking. */
  get mayRecord(): boolean {
    return isGranted({ name: "write", path: this.recordFolder }) && mayRead(this.recordFolder);
  }

  async hasFile(name: string): Promise<boolean> {
    const path = `${this.#top}/${name}`;
    return !mayRead(path) || await Deno.lstat(path).then(() => true, () => false);
  }

  /** Whether git has these very bytes. A check that cannot be made counts as yes. */
  async mayHave(bytes: Uint8Array): Promise<boolean> {
    const blob = await this.blobOf(bytes);
    return blob === undefined || await this.#ask("cat-file", "-e", blob) !== undefined;
  }

  /** Git's name for a vault's bytes. */
  async blobOf(input: Uint8Array): Promise<string | undefined> {
    const hashing = this.#git?.with({ input }).ask("hash-object", "--stdin", `--path=${this.name}`);
    return await hashing?.catch(() => undefined);
  }

  /** The vault's blob in a commit, if it has one. */
  blobIn(commit: string): Promise<string | undefined> {
    return this.#ask("rev-parse", "--quiet", "--verify", `${commit}:${this.name}`);
  }

  /** Whether these bytes are the vault of a commit that both the branch and its upstream have. */
  async isPushed(bytes: Uint8Array): Promise<boolean> {
    const shared = await this.#ask("merge-base", "HEAD", "@{upstream}");
    const blob = shared && await this.blobIn(shared);
    return blob !== undefined && blob === await this.blobOf(bytes);
  }

  /** A blob, as a checkout would write it to the vault's place. */
  async read(blob: string | undefined): Promise<Uint8Array | undefined> {
    if (blob === undefined) return undefined;
    const reading = this.#git?.bytes("cat-file", "--filters", `--path=${this.name}`, blob);
    return await reading?.catch(() => undefined);
  }

  /** The versions of a file that HEAD has had, the latest first. No remote writes the reflog. */
  async pastOf(name: string = this.name): Promise<PastFile[]> {
    const steps = (await this.#reflog("HEAD", "%H %gs")).reverse();
    const blobs = await this.#blobsIn(steps.map((step) => step.split(" ")[0]), name);
    return blobs.flatMap((blob, i) =>
      blob && blob !== blobs[i - 1]
        ? { blob, isFetched: i > 0 && !/^\w+ commit/.test(steps[i]) }
        : []
    ).reverse();
  }

  /** Those of the keys in a list that the remote has ever had in that file, or may have had. */
  async listedByRemote(listPath: string, keys: readonly string[]): Promise<readonly string[]> {
    const name = this.#nameOf(await realPlace(listPath));
    if (name.startsWith("../")) return [];
    if (!this.#git) return keys;
    const fetched = ["FETCH_HEAD", "@{upstream}", ...await this.#reflog("@{upstream}", "%H")];
    const blobs = [...new Set(await this.#blobsIn(fetched, name))].filter((blob) =>
      blob !== undefined
    );
    const found = new Set<string>();
    for (const blob of blobs) for (const key of await this.#keysIn(blob) ?? keys) found.add(key);
    return keys.filter((key) => found.has(key));
  }

  /**
   * The keys in the first version of a list that this clone had, unless a later fetch brought that.
   */
  async listedAtClone(listPath: string): Promise<readonly string[]> {
    const first = (await this.pastOf(this.#nameOf(await realPlace(listPath)))).at(-1);
    return first && !first.isFetched && await this.#keysIn(first.blob) || [];
  }

  /** The keys in one version of a list, read as tuck reads the file. Nothing if it is no text. */
  async #keysIn(blob: string): Promise<string[] | undefined> {
    try {
      const lines = textOf(await this.#git!.bytes("cat-file", "blob", blob), "").split(/[\r\n]/);
      const keys = await Promise.all(
        lines.map((line) => parsePublicKey(line).catch(() => undefined)),
      );
      return keys.flatMap((key) => key?.text ?? []);
    } catch {
      return undefined;
    }
  }

  async #reflog(ref: string, format: string): Promise<string[]> {
    const log = await this.#ask(
      "log",
      "-g",
      "--no-show-signature",
      `--format=${format}`,
      ref,
      "--",
    );
    return log?.split("\n").filter(Boolean) ?? [];
  }

  /** For each commit, the blob of the file `name`, if it has one. */
  async #blobsIn(commits: readonly string[], name: string): Promise<(string | undefined)[]> {
    // One by one, git would give up on the whole batch at a branch without an upstream.
    const known = await Promise.all(
      commits.map(async (commit) =>
        commit.includes("@") ? await this.#ask("rev-parse", "--quiet", "--verify", commit) : commit
      ),
    );
    const input = new TextEncoder().encode(known.map((c) => `${c ?? "-"}:${name}\n`).join(""));
    const listing = this.#git?.with({ input }).ask("cat-file", "--batch-check");
    const rows = (await listing?.catch(() => undefined))?.split("\n") ?? [];
    return rows.map((row) => /^(\w+) blob \d+$/.exec(row)?.[1]);
  }

  async #ask(...args: string[]): Promise<string | undefined> {
    return await this.#git?.ask(...args).catch(() => undefined);
  }

  #nameOf(path: string): string {
    return relative(this.#top, path).replaceAll(sep, "/");
  }
}

/** Whether Deno lets tuck read `path` without asking. */
export function mayRead(path: string): boolean {
  return isGranted({ name: "read", path });
}
