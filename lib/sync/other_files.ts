// Brings the clone's other files from one commit to the next. The remote chooses those changes, so
// only plain ones are written: to a regular file that is no age file, under an ordinary path, in
// place of nothing or of the unchanged file of the last commit. Any other is named and left.
//
// git's own checkout is not used. It follows the remote's ignore files and attributes, and it stops
// at the first file that it cannot write.

import { dirname, join } from "node:path";
import type { Git } from "../base/git.ts";
import { commandLine, fileHolds, listed, MAX_FILE_BYTES, shellWord } from "../base/mod.ts";
import { isRegular } from "../vault/mod.ts";
import { reservedPaths } from "./reserved.ts";
import type { Setup } from "./setup.ts";
import {
  type Difference,
  type Files,
  isAgeFile,
  setFiles,
  type TreeFile,
  type Trees,
} from "./trees.ts";

const MAX_NAMED = 10;
/**
 * One step of a path that every system takes as it is written. git reads the files whose names
 * begin with `.git`, and takes a folder that has a `HEAD` for a repository.
 */
const ORDINARY_NAME = /^(?!\.git|git~|head$)[^\p{C}\uFFFD\\:]*[^\p{C}\uFFFD\\:. ]$/iu;
/** No reason to give, and nothing to name either: the file holds the change already. */
const IS_DONE = "";
const IS_CONVERTED = "an attribute would convert it";
const IS_IN_THE_WAY = "something of yours is in its place, or on the way there";

/** One move of the clone's files. */
export interface Move {
  readonly from?: string;
  readonly to: string;
  /** The vault's own paths, which tuck has saved already. Only the index is to follow. */
  readonly vault: Files;
  /** The files in which the person's commit conflicts with the remote's. */
  readonly conflicts: readonly string[];
  /** Whether a file that `to` lacks is to stay staged, because the remote has not deleted it. */
  staysStaged(path: string): boolean;
}

/** The files of a clone besides the vault. */
export class OtherFiles {
  readonly #setup: Setup;
  readonly #trees: Trees;
  readonly #git: Git;
  readonly #reserved: readonly string[];

  /** @param reserved Files and folders that decide what tuck believes, should they be in the clone. */
  constructor(setup: Setup, trees: Trees, reserved: readonly string[]) {
    // The remote's attributes can name any filter that the person has, so each is switched off.
    const flags = setup.settings.subsections("filter", "\\w+").flatMap((name) =>
      ["clean=", "smudge=", "process=", "required=false"].flatMap((
        key,
      ) => ["-c", `filter.${name}.${key}`])
    );
    this.#setup = setup;
    this.#trees = trees;
    this.#git = setup.clone.git.with({ flags });
    this.#reserved = reserved;
  }

  /** Writes the plain changes, updates the index, and returns what to tell the person. */
  async follow(move: Move): Promise<string[]> {
    const changes = (await this.#trees.differences(move.from, move.to))
      .filter(({ path }) => !move.vault.has(path))
      // Deletions come first, so that a file can take the place of a folder.
      .sort((a, b) => Number(Boolean(a.after)) - Number(Boolean(b.after)));
    const index = new Map<string, TreeFile | undefined>();
    const [taken, left]: string[][] = [[], []];
    const survey = changes.length > 0 ? await this.#survey(changes, move) : undefined;
    for (const change of changes) {
      const { path, before, after } = change;
      const onDisk = await this.#onDisk(path);
      const isStaged = survey!.staged.some((other) => isOnOnePath(path, other));
      const isGone = !onDisk && !after;
      // A file is the person's own unless git tracks it, whatever it holds.
      const isTracked = !onDisk || onDisk !== "blocked" && onDisk.isFile && before !== undefined;
      const reason = !isGone &&
        (!isTracked ? IS_IN_THE_WAY : survey!.reasonFor(change) ??
          (onDisk && isStaged ? IS_IN_THE_WAY : await this.#write(change, move.to, onDisk)));
      if (reason) left.push(`left ${path} as it is: ${reason}`);
      else if (!isGone && reason !== IS_DONE) taken.push(after ? path : `${path} (deleted)`);
      if (isTracked && !isStaged && (after || !move.staysStaged(path))) index.set(path, after);
    }
    await setFiles(this.#git.with({ finishes: true }), new Map([...index, ...move.vault]));

    const more = left.length - MAX_NAMED;
    return [
      ...taken.length > 0 ? [`took the remote's changes to ${listed(taken.sort())}`] : [],
      ...left.slice(0, MAX_NAMED),
      ...more > 0 ? [`left ${more} more as they are; \`git status\` lists them`] : [],
    ];
  }

  /** Asks git about all the changes at once. */
  async #survey(
    changes: readonly Difference[],
    { from, conflicts, staysStaged }: Move,
  ): Promise<{ staged: string[]; reasonFor(change: Difference): string | undefined }> {
    const ordinary = changes.filter(({ path }) =>
      path.split("/").every((name) => ORDINARY_NAME.test(name))
    );
    const input = ordinary.map(({ path }) => `${path}\0`).join("");
    const [ageFiles, staged, attributes, isReserved] = await Promise.all([
      this.#trees.ofAgeFiles(ordinary),
      this.#trees.stagedSince(from),
      this.#git.with({ input }).run(
        "check-attr",
        "--stdin",
        "-z",
        "filter",
        "working-tree-encoding",
      ),
      reservedPaths(this.#setup, this.#reserved),
    ]);
    const converted = [...attributes.matchAll(/([^\0]+)\0[^\0]+\0([^\0]*)\0/g)]
      .flatMap(([, path, value]) => /^(unspecified|unset)$/.test(value) ? [] : path);
    const [isOrdinary, isAge] = [new Set(ordinary), new Set(ageFiles)];
    return {
      staged: staged.map(({ path }) => path),
      reasonFor: (change) => {
        const { path, before, after } = change;
        if (!isOrdinary.has(change)) return notOrdinary(change);
        if ([before, after].some((file) => file && !isRegular(file))) {
          return "it is a link or a submodule";
        }
        if (isReserved(this.#pathOf(path))) return "git or tuck takes orders from it";
        if (isAge.has(change)) {
          return "like any other age file, it may be a vault; if so, run " +
            `\`${commandLine("sync --vault", this.#pathOf(path))}\``;
        }
        if (!after && staysStaged(path)) return "the remote is empty; commit it again to push it";
        if (conflicts.includes(path)) {
          return "both sides changed the same lines; `git diff` compares yours with the remote's";
        }
        if (converted.includes(path)) return IS_CONVERTED;
      },
    };
  }

  /** What is at a path. It is "blocked" behind a link, a file, or another repository's folder. */
  async #onDisk(path: string): Promise<Deno.FileInfo | "blocked" | undefined> {
    const infoOf = (path: string): Promise<Deno.FileInfo | undefined> =>
      Deno.lstat(this.#pathOf(path)).catch(() => undefined);
    const steps = path.split("/");
    for (let count = 1; count < steps.length; count++) {
      const folder = steps.slice(0, count).join("/");
      const info = await infoOf(folder);
      if (!info) return undefined;
      if (!info.isDirectory || await infoOf(`${folder}/.git`) || await infoOf(`${folder}/HEAD`)) {
        return "blocked";
      }
    }
    return await infoOf(path);
  }

  /** Makes one change to a regular file or an empty place, or says why not. */
  async #write(
    { path, before, after }: Difference,
    commit: string,
    onDisk: Deno.FileInfo | undefined,
  ): Promise<string | undefined> {
    const { clone } = this.#setup;
    const target = this.#pathOf(path);
    const contentOf = (file: TreeFile): Promise<Uint8Array> =>
      this.#git.bytes("cat-file", "--filters", `--path=${path}`, file.blob);
    try {
      const entry = await clone.entryIn(commit, path);
      if (typeof entry === "object" && entry.size > MAX_FILE_BYTES) return "it is too large";
      const content = after && await contentOf(after);
      const expected = onDisk && await contentOf(before!);
      // The survey saw the blobs, and the index's attributes. Those on disk can still make a vault
      // of a blob that looked like none.
      if ([content, expected].some((bytes) => bytes && isAgeFile(bytes))) return IS_CONVERTED;
      if (expected && !await fileHolds(target, expected)) {
        return content && await fileHolds(target, content) ? IS_DONE : "you have changed it too";
      }
      if (content) await writeWhole(target, content, modeFor(before, after, onDisk?.mode));
      else await removeWithEmptyFolders(target, clone.top);
    } catch (error) {
      return `it cannot be written: ${(error as Error).message}`;
    }
  }

  #pathOf(path: string): string {
    return join(this.#setup.clone.top, path);
  }
}

/** An honest remote often has a `.gitignore`, which the person's next `git commit -a` would undo. */
function notOrdinary({ path, after }: Difference): string {
  const reason = "git or the system gives that name a meaning";
  if (!after || !isRegular(after) || !/^([\w-]+\/)*\.git\w+$/.test(path)) return reason;
  return `${reason}; \`git diff -R -- ${path}\` shows the remote's change, which git counts as ` +
    `undone by you until you \`git restore ${shellWord(path)}\``;
}

/** Whether two paths are the same, or one is in the other, so that the index can have only one. */
function isOnOnePath(a: string, b: string): boolean {
  return `${a}/`.startsWith(`${b}/`) || `${b}/`.startsWith(`${a}/`);
}

/** A mode that the person has given a file stays, but for the remote's change to whether it runs. */
function modeFor(before: TreeFile | undefined, after: TreeFile, present?: number | null): number {
  const runs = after.mode === "100755";
  if (!present) return runs ? 0o777 : 0o666;
  if (before?.mode === after.mode) return present & 0o777;
  return present & 0o666 | (runs ? (present & 0o444) >> 2 : 0);
}

async function writeWhole(path: string, content: Uint8Array, mode: number): Promise<void> {
  await Deno.mkdir(dirname(path), { recursive: true });
  const temporary = join(dirname(path), `.tuck-${crypto.randomUUID()}.tmp`);
  try {
    // The mode is given at creation, so that the person's umask applies.
    (await Deno.open(temporary, { createNew: true, write: true, mode })).close();
    await Deno.writeFile(temporary, content);
    await Deno.rename(temporary, path);
  } finally {
    await Deno.remove(temporary).catch(() => {});
  }
}

async function removeWithEmptyFolders(path: string, top: string): Promise<void> {
  await Deno.remove(path);
  let folder = dirname(path);
  while (folder !== top && await Deno.remove(folder).then(() => true, () => false)) {
    folder = dirname(folder);
  }
}
