// Brings the clone's other files from one commit to the next. The remote chooses those changes, so
// only plain ones are written: to a regular file that is no age file, under an ordinary path, in
// place of nothing or of the unchanged file of the last commit. Any other is named and left.
//
// git's own checkout is not used. It follows the remote's ignore files and attributes, and it stops
// at the first file that it cannot write.

import { dirname, join, sep } from "node:path";
import type { Git } from "../base/git.ts";
import { commandLine, fileHolds, MAX_FILE_BYTES, variable } from "../base/mod.ts";
import { exists, isRegular, realPlace } from "../vault/mod.ts";
import type { Setup } from "./setup.ts";
import { type Difference, type Files, setFiles, type TreeFile, type Trees } from "./trees.ts";

const MAX_NAMED = 10;
/**
 * One step of a path that every system takes as it is written. git reads the files whose names
 * begin with `.git`, and takes a folder that has a `HEAD` for a repository.
 */
const ORDINARY_NAME = /^(?!\.git|git~|head$)[^\p{C}\uFFFD\\:]*[^\p{C}\uFFFD\\:. ]$/iu;
const HAS_CHANGES = "the file here has changes of its own";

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
      const onDisk = await Deno.lstat(this.#pathOf(path)).catch(() => undefined);
      const isGone = !onDisk && !after;
      const reason = !isGone && (survey!.reasonFor(change) ?? await this.#write(change, move.to));
      if (reason) left.push(`left ${path} as it is: ${reason}`);
      else if (!isGone) taken.push(path);
      // An untracked file or link of the person's must not become tracked, nor the remote's link theirs.
      const isTracked = !reason || !onDisk || onDisk.isFile && before !== undefined;
      const stays = survey!.staged.has(path) || !after && move.staysStaged(path);
      if (isTracked && !stays) index.set(path, after);
    }
    await setFiles(this.#git.with({ finishes: true }), new Map([...index, ...move.vault]));

    const more = (names: string[]): number => names.length - MAX_NAMED;
    const names = taken.sort().slice(0, MAX_NAMED).join(", ");
    return [
      ...names
        ? [
          `took the remote's changes to ${names}${
            more(taken) > 0 ? `, and ${more(taken)} more` : ""
          }`,
        ]
        : [],
      ...left.slice(0, MAX_NAMED),
      ...more(left) > 0 ? [`left ${more(left)} more as they are; \`git status\` lists them`] : [],
    ];
  }

  /** Asks git about all the changes at once. */
  async #survey(
    changes: readonly Difference[],
    { from, conflicts, staysStaged }: Move,
  ): Promise<{ staged: Set<string>; reasonFor(change: Difference): string | undefined }> {
    const { clone, settings } = this.#setup;
    const ordinary = changes.filter(({ path }) =>
      path.split("/").every((name) => ORDINARY_NAME.test(name))
    );
    const input = ordinary.map(({ path }) => `${path}\0`).join("");
    const configHome = variable("XDG_CONFIG_HOME") ?? `${variable("HOME")}/.config`;
    const special = [
      ...this.#reserved,
      ...Object.values(await clone.folders()),
      ...settings.files,
      clone.gitFolder,
      `${configHome}/git`,
    ];
    const [ageFiles, staged, attributes, reserved] = await Promise.all([
      this.#trees.ofAgeFiles(ordinary),
      this.#trees.stagedSince(from ?? await this.#git.run("mktree")),
      this.#git.with({ input }).run(
        "check-attr",
        "--stdin",
        "-z",
        "filter",
        "working-tree-encoding",
      ),
      Promise.all(special.map(async (path) => join(await realPlace(path), sep).toLowerCase())),
    ]);
    const converted = [...attributes.matchAll(/([^\0]+)\0[^\0]+\0([^\0]*)\0/g)]
      .flatMap(([, path, value]) => /^(unspecified|unset)$/.test(value) ? [] : path);
    const [isOrdinary, isAge] = [new Set(ordinary), new Set(ageFiles)];
    return {
      staged: new Set(staged.map(({ path }) => path)),
      reasonFor: (change) => {
        const { path, before, after } = change;
        const place = join(this.#pathOf(path), sep).toLowerCase();
        if (!isOrdinary.has(change)) return "git or the system gives that name a meaning";
        if ([before, after].some((file) => file && !isRegular(file))) {
          return "it is a link or a submodule";
        }
        if (isAge.has(change)) {
          return "like any other age file, it may be a vault; if so, run " +
            `\`${commandLine("sync --vault", this.#pathOf(path))}\``;
        }
        if (!after && staysStaged(path)) return "the remote is empty; commit it again to push it";
        if (conflicts.includes(path)) {
          return "both sides changed the same lines; `git diff` compares yours with the remote's";
        }
        if (reserved.some((start) => place.startsWith(start))) {
          return "git or tuck takes orders from it";
        }
        if (converted.includes(path)) return "an attribute would convert it";
      },
    };
  }

  /** Makes one change on disk, or says what is in its way. */
  async #write({ path, before, after }: Difference, commit: string): Promise<string | undefined> {
    const { clone } = this.#setup;
    const target = this.#pathOf(path);
    try {
      for (let folder = dirname(target); folder !== clone.top; folder = dirname(folder)) {
        const info = await Deno.lstat(folder).catch(() => undefined);
        const isRepository = await exists(`${folder}/.git`) || await exists(`${folder}/HEAD`);
        if (info && (!info.isDirectory || isRepository)) {
          return "it is not in a plain folder of the clone";
        }
      }
      const entry = await clone.entryIn(commit, path);
      if (typeof entry === "object" && entry.size > MAX_FILE_BYTES) return "it is too large";
      const contentOf = (file: TreeFile): Promise<Uint8Array> =>
        this.#git.bytes("cat-file", "--filters", `--path=${path}`, file.blob);
      const content = after && await contentOf(after);
      const onDisk = await Deno.lstat(target).catch(() => undefined);
      if (onDisk && !onDisk.isFile) return "something else is in its place";
      if (onDisk && !(before && await fileHolds(target, await contentOf(before)))) {
        // A sync that was cut off may have written it already.
        return content && await fileHolds(target, content) ? undefined : HAS_CHANGES;
      }
      if (content) await writeWhole(target, content, after.mode === "100755" ? 0o777 : 0o666);
      else if (onDisk) await removeWithEmptyFolders(target, clone.top);
    } catch (error) {
      return `it cannot be written: ${(error as Error).message}`;
    }
  }

  #pathOf(path: string): string {
    return join(this.#setup.clone.top, path);
  }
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
