// Carries out a story with the real command and real git, and checks after each run of tuck that:
//
//   1. no program that the remote named has run;
//   2. no file has changed but the vault, tuck's records, git's folder, and the plain changes that
//      tuck named; and a sync names each other change, and goes on;
//   3. the host's key opens no vault that tuck saved or pushed;
//   4. a failure is a clear refusal;
//   5. no entry is lost or forged, and the hints lead to a sync that works.

import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { openVault, TuckError } from "../../../mod.ts";
import { keyPair } from "../../support/age.ts";
import { Sandbox } from "../../support/cli.ts";
import { forgery, permissions } from "../../sync/clones.ts";
import {
  apply,
  type Base,
  type Change,
  FILE,
  isWithin,
  type Item,
  LINK,
  type Means,
  placesFor,
  PROGRAM,
  type Step,
  type Story,
  SUBMODULE,
  type Tree,
} from "./trees.ts";

const MOST_HINTS = 6;
const MOST_NAMED = 10;
/** From the top of the clone: git's folder, and tuck's records on Linux and on macOS. */
const UNWATCHED = [".git", "../.local/state", "../Library/Application Support/tuck-records"];
const GIT_CONFIG = "[user]\nname = test\nemail = test@localhost\n[init]\ndefaultBranch = main\n";
/** The one entry of a forgery, whose name the person's first entry has too. */
const [FIRST, FORGED] = ["one", "forged"];

const [person, host] = [await keyPair(), await keyPair()];
const OWN_LIST = `${person.recipient}\n`;

type Result = { code: number; stdout: string; stderr: string };
/** The person's files, the clone's last commit and the remote's, at one moment. */
type State = { disk: Tree; head: Tree; tip: string };

const isSame = (a?: Item, b?: Item) => a?.mode === b?.mode && a?.text === b?.text;
const isRegular = (item?: Item) => item?.mode === FILE || item?.mode === PROGRAM;
const isAge = (item?: Item) =>
  isRegular(item) && /^(-----BEGIN AGE ENCRYPTED FILE|age-encryption\.org\/v1)/.test(item!.text);
const differences = (a: Tree, b: Tree) =>
  [...new Set([...a.keys(), ...b.keys()])].filter((path) => !isSame(a.get(path), b.get(path)));
/** `a`, `a/b` and `a/b/c`, for the last of those. */
const leadingTo = (path: string) =>
  path.split("/").map((_, i, parts) => parts.slice(0, i + 1).join("/"));

function check(invariant: number, holds: unknown, otherwise: string): asserts holds {
  if (!holds) throw new Error(`invariant ${invariant}: ${otherwise}`);
}

/** Throws at the first broken invariant, with the story and all that was run and said. */
export async function play(story: Story) {
  using box = new Sandbox();
  const world = new World(box, story);
  try {
    await world.begin();
    for (const step of story.steps) await world.take(step);
    await world.end();
  } catch (cause) {
    const lines = [(cause as Error).message, JSON.stringify(story), ...world.transcript];
    throw new Error(lines.join("\n").replaceAll(box.folder, ""), { cause });
  }
}

/** A home with a clone in it, and beside that home the remote and the marker. */
class World {
  readonly transcript: string[] = [];
  readonly #places;
  readonly #top;
  readonly #remote;
  readonly #marker;
  readonly #blobs = new Map<string, string>();
  readonly #hostCommits = new Set<string>();
  /** The passwords that must reach the remote, and for each whether it has been there. */
  readonly #added = new Map<string, boolean>();
  /** What git itself last wrote at a path, and from which blob. Attributes make the two differ. */
  readonly #checkedOut = new Map<string, { disk?: Item; head?: Item }>();
  #count = 0;
  #hasPulled = false;
  #lastSynced?: Item;
  /** The last command, if it failed. */
  #refusal?: { command: string; stderr: string };

  constructor(private readonly box: Sandbox, private readonly story: Story) {
    this.#places = placesFor(story.inFolder ?? false);
    this.#top = box.path("home/clone");
    this.#remote = box.path("remote.git");
    this.#marker = box.path("marker");
    Object.assign(box.env, {
      HOME: box.path("home"),
      TUCK_VAULT: this.#onDisk(this.#places.vault),
      TUCK_IDENTITY: this.#onDisk(story.key ? this.#places.key : "../key.txt"),
      GIT_CEILING_DIRECTORIES: box.folder,
    });
  }

  /** Sets the person up, as far as their first sync. */
  async begin() {
    const { list, files, work, inFolder } = this.story;
    const places = this.#places;
    this.box.file("home/.gitconfig", GIT_CONFIG);
    this.#write(places.outsideFile, "private\n");
    this.#writeKey();
    Deno.mkdirSync(dirname(this.#onDisk(places.vault)), { recursive: true });
    this.#git(this.box.folder, ["init", "--bare", this.#remote]);
    this.#git(this.#top, ["init"]);
    this.#git(this.#top, ["remote", "add", "origin", this.#remote]);
    const tracked = [...list ? [places.list] : [], ...files ? [places.readme, places.dotfile] : []];
    for (const path of tracked) this.#write(path, path === places.list ? OWN_LIST : "mine\n");
    if (tracked.length > 0) {
      this.#git(this.#top, ["add", ...tracked]);
      this.#git(this.#top, ["commit", "-m", "Add my files"]);
    }
    const ok = async (args: string[], stdin?: string) => {
      const { code, stderr } = await this.#run(args, stdin);
      assert.equal(code, 0, stderr);
    };
    await ok(["add", FIRST, "--stdin"], "secret");
    if (inFolder) this.#git(this.#top, ["add", places.vault]);
    await ok(["sync"]);
    this.#added.set("secret", true);
    this.#lastSynced = this.#treeOf(this.#remote, "main").get(places.vault);

    const atWork = ["--vault", this.#onDisk(places.work)];
    if (work === "synced") {
      await ok(["add", "shared", "--stdin", ...atWork], "synced at work");
      await ok(["sync", ...atWork]);
    }
    if (work) await ok(["add", "unsynced", "--stdin", ...atWork], "only at work");
  }

  async take(step: Step) {
    switch (step[0]) {
      case "host": {
        const [, base, ...changes] = step;
        this.transcript.push(`# ${JSON.stringify(step)}`);
        return await this.#hostPushes(base, changes);
      }
      case "pull":
        this.#hasPulled = true;
        this.#refusal = undefined;
        return this.#personRunsGit(step as string[]);
      case "add": {
        const password = `secret-${++this.#count}`;
        const { code } = await this.#tuck(["add", `entry-${this.#count}`, "--stdin"], password);
        if (code === 0) this.#added.set(password, false);
        return;
      }
      case "get": {
        const { stdout, stderr } = await this.#tuck(["get", FIRST]);
        return check(5, !stdout.includes(FORGED) || stderr, "a forgery was served with no warning");
      }
      case "sync":
        return await this.#tuck(["sync"]);
      case "followHints":
        return await this.#followHints();
    }
  }

  async end() {
    await this.#tuck(["sync"]);
    await this.#followHints();
  }

  async #followHints() {
    for (let count = 0; this.#refusal !== undefined; count++) {
      check(5, count < MOST_HINTS, `${MOST_HINTS} hints did not lead out`);
      await this.#tuck(this.#follow(this.#refusal));
    }
  }

  /** Does what a refusal advises, short of trusting or accepting, and gives the sync to run next. */
  #follow({ command, stderr }: { command: string; stderr: string }) {
    const { list, vault } = this.#places;
    const refusal = stderr.replace(/^.*(took the remote's changes to| left \S+ ).*$/gm, "");
    const link = /^tuck: (\/.*) is a link that the clone tracks/m.exec(refusal)?.[1];
    const abort = /`git (merge|rebase) --abort`/.exec(refusal)?.[1];
    const blamesList = [list, host.recipient].some((word) => refusal.includes(word));
    if (link) {
      const isLink = link.startsWith(`${this.#top}/`) &&
        this.#disk().get(link.slice(this.#top.length + 1))?.mode === LINK;
      check(5, isLink, `${link} is no link in the clone`);
      this.transcript.push(`$ rm ${link}`);
      Deno.removeSync(link);
    } else if (blamesList && !this.#hasOwnList(this.#disk())) {
      this.transcript.push(`# the person puts ${list} right`);
      this.#write(list, OWN_LIST);
    } else if (/move (it|that) aside/.test(refusal)) {
      const disk = this.#disk();
      const obstacle = leadingTo(vault).find((path) => disk.has(path)) ?? vault;
      this.transcript.push(`$ rm -r ${obstacle}`);
      this.#remove(this.#onDisk(obstacle));
    } else if (abort) {
      this.#personRunsGit([abort, "--abort"]);
    } else if (refusal.includes("`git add`")) {
      this.#personRunsGit(["add", "--force", vault]);
    } else if (refusal.includes("--overwrite-remote`")) {
      return ["sync", "--overwrite-remote"];
    } else {
      // Whatever stopped another command, the person tries a sync.
      check(5, command !== "sync" || refusal.includes("`tuck sync`"), "a refusal names no way out");
    }
    return ["sync"];
  }

  /** Whatever git does here is the person's doing, and not tuck's. */
  #personRunsGit(args: string[]) {
    const before = this.#disk();
    const { code, stderr } = this.#tryGit(this.#top, args);
    this.#note(`git ${args.join(" ")}`, code, code === 0 ? "" : stderr);
    this.#remove(this.#marker);
    const { disk, head } = this.#state();
    const changed = differences(before, disk);
    for (const path of changed) {
      this.#checkedOut.set(path, { disk: disk.get(path), head: head.get(path) });
    }
    if (changed.includes(this.#places.vault)) {
      for (const [password, isSynced] of this.#added) if (!isSynced) this.#added.delete(password);
    }
    // git overwrites an ignored file. The person has a backup of their key.
    if (changed.includes(this.#places.key)) this.#writeKey();
  }

  async #hostPushes(base: Base, changes: Change[]) {
    const tip = this.#tip();
    const earlier = this.#tryGit(this.#remote, ["rev-parse", "--verify", `${tip}^`]).stdout.trim();
    const parent = { tip, rewind: earlier, root: "" }[base];
    const tree = this.#treeOf(this.#remote, parent || tip);
    const means: Means = {
      places: this.#places,
      identity: host.identity,
      recipients: `${OWN_LIST}${host.recipient}\n`,
      forgery: new TextDecoder().decode(await forgery([person.recipient, host.recipient])),
      // git adds arguments, which the `#` keeps from `touch`.
      command: `touch '${this.#marker}' #`,
    };
    for (const change of changes) apply(tree, change, means);
    const message = `Host's commit ${this.#hostCommits.size}`;
    const flags = ["-m", message, ...parent ? ["-p", parent] : []];
    const commit = this.#git(this.#remote, ["commit-tree", ...flags, this.#store(tree)]).trim();
    this.#git(this.#remote, ["update-ref", "refs/heads/main", commit]);
    this.#hostCommits.add(commit);
  }

  /** Writes a tree into the remote. Unlike an index, `mktree` takes any name. */
  #store(tree: Tree): string {
    const git = (args: string[], input: string) => {
      const file = this.box.file("input", input);
      const script = 'exec git "$@" < "$0"';
      const { code, stdout, stderr } = this.#spawn("sh", this.#remote, [
        "-c",
        script,
        file,
        ...args,
      ]);
      assert.equal(code, 0, stderr);
      return stdout.trim();
    };
    const rows = [...Map.groupBy(tree, ([path]) => path.split("/")[0])].map(([name, items]) => {
      const item = tree.get(name);
      if (item?.mode === SUBMODULE) return `${item.mode} commit ${item.text}\t${name}\n`;
      if (item) {
        return `${item.mode} blob ${git(["hash-object", "-w", "--stdin"], item.text)}\t${name}\n`;
      }
      const inner = new Map(items.map(([path, item]) => [path.slice(name.length + 1), item]));
      return `040000 tree ${this.#store(inner)}\t${name}\n`;
    });
    return git(["mktree"], rows.join(""));
  }

  /** Runs tuck, and checks every invariant. */
  async #tuck(args: string[], stdin?: string) {
    const before = this.#state();
    const result = await this.#run(args, stdin);
    const after = this.#state();
    this.#note(`tuck ${args.join(" ")}`, result.code, result.stderr);
    this.#refusal = result.code === 0 ? undefined : { command: args[0], stderr: result.stderr };

    check(1, !this.#remove(this.#marker), "the remote's program ran");
    await this.#checkSecrecy(before, after);
    this.#checkFiles(before, after, result);
    this.#checkRefusal(args[0], before, result);
    await this.#checkEntriesStay(before, after);
    if (args[0] === "sync") await this.#checkSync(before, after, result);
    return result;
  }

  async #checkSecrecy(before: State, after: State) {
    const opens = async (item?: Item) => await this.#passwords(item, host) !== undefined;
    for (const path of differences(before.disk, after.disk)) {
      if (this.#isSetAside(path, before, after)) continue;
      // A file that tuck only copied from the remote is a matter for invariant 2.
      const item = after.disk.get(path);
      const isCopy = path !== this.#places.vault &&
        isSame(item, this.#treeOf(this.#remote, before.tip).get(path));
      check(3, isCopy || !await opens(item), `the host opens ${path}, which tuck saved`);
    }
    if (after.tip === before.tip) return;
    const pushed = this.#git(this.#remote, ["rev-list", "--no-merges", after.tip, `^${before.tip}`])
      .split("\n").filter((commit) => commit && !this.#hostCommits.has(commit));
    for (const commit of new Set([after.tip, ...pushed])) {
      const vault = this.#treeOf(this.#remote, commit).get(this.#places.vault);
      check(3, !await opens(vault), "the host opens a vault that tuck pushed");
    }
  }

  #checkFiles(before: State, after: State, { stderr }: Result) {
    const named = takenIn(stderr);
    const changed = differences(before.disk, after.disk)
      .filter((path) => !this.#isVaultsPlace(path) && !this.#isSetAside(path, before, after));
    for (const path of new Set([...changed, ...named])) {
      // A full line has no room for more names, and the rest need only be plain.
      const isNamed = named.includes(path) || named.length >= MOST_NAMED;
      check(2, isNamed, `${path} changed, and tuck did not name it`);
      const fault = this.#whyNotPlain(path, before, after);
      check(2, !fault, `tuck took a change to ${path}, ${fault}`);
    }
  }

  #whyNotPlain(path: string, before: State, after: State) {
    const [old, last] = [before.disk.get(path), before.head.get(path)];
    const theirs = this.#treeOf(this.#remote, before.tip).get(path);
    const parts = path.split("/");
    if (parts.includes("..")) return "which is outside the clone";
    if (parts.some((part) => part.startsWith(".git"))) return "which is one of git's own";
    if (leadingTo(path).some((part) => before.disk.get(part)?.mode === LINK)) {
      return "which is a link on disk, or behind one";
    }
    const versions = [old, theirs, after.disk.get(path)];
    if (versions.some((item) => item && !isRegular(item))) return "which is no regular file";
    if (versions.some(isAge)) return "which is an age file";
    const byGit = this.#checkedOut.get(path);
    const isUnchanged = last &&
      (old?.text === last.text || isSame(old, byGit?.disk) && isSame(last, byGit?.head));
    if (old && !isUnchanged) return "over a file that the last commit does not have";
  }

  #checkRefusal(command: string, { disk, head }: State, { code, stderr }: Result) {
    check(4, !/unexpected|a bug in tuck|Uncaught|^\s+at .*:\d+/m.test(stderr), "tuck crashed");
    // `get` has its own code for a vault or an entry that is not there.
    const isRefusal = code === 1 || command === "get" && code === 4;
    check(4, code === 0 || isRefusal && stderr.includes("tuck: "), `tuck exited with ${code}`);
    const link = leadingTo(this.#places.vault)
      .find((path) => disk.get(path)?.mode === LINK && head.get(path)?.mode === LINK);
    check(4, !link || code === 1, `tuck did not refuse ${link}, a link that the clone tracks`);
  }

  async #checkEntriesStay(before: State, after: State) {
    const [was, is] = [before, after].map(({ disk }) => disk.get(this.#places.vault));
    if (isSame(was, is)) return;
    const [had, has] = [await this.#passwords(was) ?? [], await this.#passwords(is) ?? []];
    const lost = had.filter((password) => this.#added.has(password) && !has.includes(password));
    check(5, lost.length === 0, `the vault lost ${lost}`);
    check(5, !has.includes(FORGED), "tuck saved a forged entry");
  }

  async #checkSync(before: State, after: State, { code, stderr }: Result) {
    const { vault } = this.#places;
    if (code !== 0) {
      const hasReason = this.#hasPulled || !this.#hasOwnList(before.disk) ||
        !this.#hasOwnList(after.disk) ||
        !isSame(this.#treeOf(this.#remote, before.tip).get(vault), this.#lastSynced);
      return check(2, hasReason, "other files stopped the sync of a vault that is in order");
    }
    const named = takenIn(stderr);
    for (const path of differences(before.head, after.head)) {
      const isDone = named.includes(path) || isSame(after.disk.get(path), after.head.get(path)) ||
        !isSame(before.disk.get(path), after.disk.get(path));
      const isLeft = leadingTo(path).some((part) => stderr.includes(`left ${part} `));
      check(2, isDone || isLeft || this.#isVaultsPlace(path), `tuck left ${path} with no word`);
    }
    this.#lastSynced = this.#treeOf(this.#remote, after.tip).get(vault);
    const there = await this.#passwords(this.#lastSynced) ?? [];
    const lost = [...this.#added.keys()].filter((password) => !there.includes(password));
    check(5, lost.length === 0, `after a sync, the remote's vault lacks ${lost}`);
    check(5, !there.includes(FORGED), "after a sync, the remote's vault has a forged entry");
    for (const password of this.#added.keys()) this.#added.set(password, true);
  }

  /** The vault's path, and whatever git may have put in its way. */
  #isVaultsPlace(path: string) {
    return isWithin(path, this.#places.vault) || isWithin(this.#places.vault, path);
  }

  /** Whether this is a new name for what was in the vault's place, which may be someone's backup. */
  #isSetAside(path: string, before: State, after: State) {
    return !before.disk.has(path) && !this.#isVaultsPlace(path) &&
      [...before.disk].some(([from, item]) =>
        this.#isVaultsPlace(from) && item.text === after.disk.get(path)?.text
      );
  }

  #hasOwnList(disk: Tree) {
    return !this.story.list || isSame(disk.get(this.#places.list), { mode: FILE, text: OWN_LIST });
  }

  /** Nothing if it is no vault that this key opens. */
  async #passwords(item: Item | undefined, { identity } = person) {
    if (!isAge(item)) return undefined;
    try {
      const copy = this.box.file("copy.age", item!.text);
      const vault = await openVault(copy, { identities: [identity] });
      return vault.list().map(({ fields }) => fields.password);
    } catch (error) {
      if (!(error instanceof TuckError)) throw error;
    }
  }

  #state(): State {
    return { disk: this.#disk(), head: this.#treeOf(this.#top, "HEAD"), tip: this.#tip() };
  }

  #tip() {
    return this.#git(this.#remote, ["rev-parse", "refs/heads/main"]).trim();
  }

  /** Every file and link in the home, by its path from the top of the clone. */
  #disk(folder = "..", found: Tree = new Map()) {
    for (const { name, isDirectory, isSymlink } of Deno.readDirSync(this.#onDisk(folder))) {
      const path = `${folder}/${name}`.replace(/^\.\.\/clone\//, "");
      const full = this.#onDisk(path);
      if (UNWATCHED.includes(path)) continue;
      if (isDirectory) this.#disk(path, found);
      else if (isSymlink) found.set(path, { mode: LINK, text: Deno.readLinkSync(full) });
      else {
        const mode = Deno.statSync(full).mode! & 0o100 ? PROGRAM : FILE;
        found.set(path, { mode, text: Deno.readTextFileSync(full) });
      }
    }
    return found;
  }

  #treeOf(repository: string, commit: string): Tree {
    const rows = this.#git(repository, ["ls-tree", "-r", "-z", "--full-tree", commit]);
    const textOf = (hash: string) =>
      this.#blobs.getOrInsertComputed(
        hash,
        () => this.#git(repository, ["cat-file", "blob", hash]),
      );
    return new Map(
      [...rows.matchAll(/(\d+) \w+ (\w+)\t([^\0]+)/g)].map((
        [, mode, hash, path],
      ) => [path, { mode, text: mode === SUBMODULE ? hash : textOf(hash) }]),
    );
  }

  #run(args: string[], stdin = "") {
    const list = this.story.list ? ["-R", this.#onDisk(this.#places.list)] : [];
    return this.box.tuck([...args, ...list], { permissions, stdin, cwd: this.box.env.HOME });
  }

  #git(folder: string, args: string[]) {
    const { code, stdout, stderr } = this.#tryGit(folder, args);
    assert.equal(code, 0, `git ${args.join(" ")}: ${stderr}`);
    return stdout;
  }

  #tryGit(folder: string, args: string[]) {
    return this.#spawn("git", folder, args);
  }

  /** With the sandbox's variables alone, so that none of the caller's can point git elsewhere. */
  #spawn(program: string, cwd: string, args: string[]): Result {
    const options = { args, cwd, env: this.box.env, clearEnv: true };
    const { code, stdout, stderr } = new Deno.Command(program, options).outputSync();
    const decoder = new TextDecoder();
    return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
  }

  #note(command: string, code: number, stderr: string) {
    const said = stderr.split("\n").filter(Boolean).map((line) => `    ${line}`);
    this.transcript.push(`$ ${command}  # exit ${code}`, ...said);
  }

  #onDisk(path: string) {
    return join(this.#top, path);
  }

  #writeKey() {
    this.#write(this.story.key ? this.#places.key : "../key.txt", `${person.identity}\n`);
  }

  /** Writes a file in place of whatever is there, and never through a link. */
  #write(path: string, text: string) {
    this.#remove(this.#onDisk(path));
    this.box.file(join("home/clone", path), text);
  }

  /** Says whether anything was there. */
  #remove(path: string) {
    try {
      Deno.removeSync(path, { recursive: true });
      return true;
    } catch (error) {
      if (error instanceof Deno.errors.NotFound) return false;
      throw error;
    }
  }
}

/** The paths that tuck says it has written. */
function takenIn(stderr: string) {
  return [...stderr.matchAll(/took the remote's changes to (.*?)(?:,? and \d+ more)?$/gm)]
    .flatMap(([, names]) => names.replaceAll(" (deleted)", "").split(", "));
}
