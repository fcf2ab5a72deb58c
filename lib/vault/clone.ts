// What the git clone around a vault can tell: where a file or a listed key came from, and which
// vaults the clone has had. It only reads. A program that never syncs grants no permission for any
// of this, so permissions are looked at first; otherwise Deno would prompt.

import { dirname, relative, resolve, sep } from "node:path";
import { parsePublicKey } from "../age/mod.ts";
import { Git } from "../base/git.ts";
import { textOf } from "../base/mod.ts";
import { realPlace } from "./safe_save.ts";

/** A vault that HEAD has had. */
export interface PastVault {
  /** Git's name for the file. */
  readonly blob: string;
  /** Whether a commit that was made in this clone brought it, rather than a pull or a checkout. */
  readonly isOwnCommit: boolean;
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
    const { state } = Deno.permissions.querySync({ name: "run", command: "git" });
    if (state === "granted") this.#git = new Git(top);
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
    const { state } = Deno.permissions.querySync({ name: "write", path: this.recordFolder });
    return state === "granted" && mayRead(this.recordFolder);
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

  /** The vaults that HEAD has had, the latest first. It is from the reflog, which no remote writes. */
  async pastVaults(): Promise<PastVault[]> {
    const steps = (await this.#reflog("HEAD", "%H %gs")).reverse();
    const blobs = await this.#blobsIn(steps.map((step) => step.split(" ")[0]), this.name);
    return blobs.flatMap((blob, i) =>
      blob && blob !== blobs[i - 1] ? { blob, isOwnCommit: /^\w+ commit/.test(steps[i]) } : []
    ).reverse();
  }

  /** Those of the keys in a list that the remote has ever had in that file, or may have had. */
  async listedByRemote(listPath: string, keys: readonly string[]): Promise<readonly string[]> {
    const name = this.#nameOf(await realPlace(listPath));
    if (name.startsWith("../")) return [];
    if (!this.#git) return keys;
    const fetched = ["FETCH_HEAD", "@{upstream}", ...await this.#reflog("@{upstream}", "%H")];
    const found = new Set<string | undefined>();
    for (const blob of new Set(await this.#blobsIn(fetched, name))) {
      if (blob === undefined) continue;
      try {
        const text = textOf(await this.#git.bytes("cat-file", "blob", blob), name);
        for (const line of text.split(/[\r\n]/)) {
          found.add((await parsePublicKey(line).catch(() => undefined))?.text);
        }
      } catch {
        return keys;
      }
    }
    return keys.filter((key) => found.has(key));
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
  return Deno.permissions.querySync({ name: "read", path }).state === "granted";
}
