import { commandLine, MAX_FILE_BYTES, tooLarge, TuckError, variable } from "../base/mod.ts";
import { isRegular, lockFolderOf, type Remote, type SyncMode } from "../vault/mod.ts";
import { keepPrivate } from "../vault/privacy.ts";
import { Commits } from "./commits.ts";
import { OtherFiles } from "./other_files.ts";
import { type Replayed, replayOwnCommits } from "./own_commits.ts";
import { type Setup, setupOf } from "./setup.ts";
import { type Files, type TreeFile, Trees } from "./trees.ts";
import { type Tips, Upstream } from "./upstream.ts";

const PUT_BACK = "`tuck sync --overwrite-remote` puts it back";

/** What a {@linkcode GitTransport} tells, and what it must not write. */
export interface TransportOptions {
  /** Gets what git, a hook or the server says, and what became of the clone's other files. */
  readonly say?: (line: string) => void;
  /** Files and folders that decide what tuck believes, such as the caller's key files. */
  readonly reserved?: readonly string[];
  /** Gets the names at the top of a remote that has never had the vault. It may throw to stop. */
  readonly onNewRemote?: (names: string[]) => Promise<void>;
}

/** What the remote is to have. */
interface Outgoing {
  readonly commit?: string;
  readonly vault: Files;
  /** The person's own commits below the vault's. Nothing if they could not be replayed. */
  readonly replayed?: Replayed;
  /** Whether a flag of the sync has settled the conflicts in other files. */
  readonly isOverruled: boolean;
}

/** A git remote, through the clone around a vault. */
export class GitTransport {
  /** Whether the remote has answered. */
  hasFetched = false;
  readonly #setup: Setup;
  readonly #options: TransportOptions;
  readonly #upstream: Upstream;
  readonly #trees: Trees;
  readonly #commits: Commits;
  #tips: Tips = {};
  /** The vault's path on the remote. It differs from the clone's until a move has been pushed. */
  #remotePath: string;
  #outgoing!: Outgoing;

  private constructor(setup: Setup, options: TransportOptions) {
    this.#setup = setup;
    this.#options = options;
    this.#upstream = new Upstream(setup, options.say);
    this.#trees = new Trees(setup.clone);
    this.#commits = new Commits(setup, this.#trees, options.say);
    this.#remotePath = setup.clone.name;
  }

  static async around(vaultPath: string, options: TransportOptions = {}): Promise<GitTransport> {
    const setup = await setupOf(vaultPath);
    const transport = new GitTransport(setup, options);
    await transport.#checkNotMovedHere();
    const { name, top } = setup.clone;
    // `git clone` leaves both open to everyone. Access for a group alone was chosen, and stays.
    keepPrivate(`${top}/${name}`, !name.includes("/") && top !== variable("HOME"), 0o007);
    return transport;
  }

  /** What to call the remote. */
  get name(): string {
    return this.#upstream.name;
  }

  /** The addresses that a sync fetches from and pushes to. */
  addresses(): Promise<string[]> {
    return this.#upstream.addresses();
  }

  /** Waits until no other sync is under way in this clone or its worktrees, which share their refs. */
  async hold(): Promise<Disposable> {
    return await lockFolderOf(`${(await this.#setup.clone.folders()).common}/tuck-sync`);
  }

  /** @param movedFrom The path that the vault had at its last sync, if that was another. */
  async fetch(movedFrom?: string): Promise<Remote> {
    return await this.#remoteAt(await this.#upstream.fetch(), movedFrom);
  }

  /** After a failed push: the remote, if another machine has pushed since the fetch. */
  async fetchIfMoved(movedFrom?: string): Promise<Remote | undefined> {
    const tips = await this.#upstream.fetchAgain();
    // It is at our own commit if the push failed at another of its addresses.
    const hasMoved = ![this.#tips.theirs, this.#outgoing.commit].includes(tips.theirs);
    return hasMoved ? await this.#remoteAt(tips, movedFrom) : undefined;
  }

  /** Stores a vault's bytes in git, and returns their blob. */
  store(bytes: Uint8Array): Promise<string> {
    return this.#setup.clone.store(bytes);
  }

  /** Makes a commit in which `blob` follows what was fetched, and says whether that needs a push. */
  async commit(blob: string | undefined, mode: SyncMode): Promise<boolean> {
    const { clone } = this.#setup;
    const { ours, theirs } = this.#tips;
    const vault = new Map<string, TreeFile | undefined>();
    if (blob) vault.set(this.#remotePath, undefined).set(clone.name, { mode: "100644", blob });
    const replayed = await this.#replay(mode);
    const parent = replayed ? replayed.tip : theirs;
    const isNews = blob !== undefined && blob !== await clone.blobIn(parent);
    const commit = isNews ? await this.#commits.ofVault(vault, parent, ours) : parent;
    this.#outgoing = { commit, vault, replayed, isOverruled: mode !== "check" };
    return commit !== theirs;
  }

  push(): Promise<void> {
    return this.#upstream.push(this.#outgoing.commit!, this.#tips.theirs);
  }

  /**
   * Brings the clone's branch and other files to what the remote has now. The vault is synced by
   * then, so a failure is a warning. Returns the files in which a flag overruled one side's change.
   */
  async follow(): Promise<readonly string[]> {
    const { commit, vault, replayed, isOverruled } = this.#outgoing;
    const { ours, theirs, base } = this.#tips;
    const { say, reserved = [] } = this.#options;
    if (!commit || !replayed) return [];
    try {
      const notes = await new OtherFiles(this.#setup, this.#trees, reserved).follow({
        from: ours,
        to: commit,
        vault,
        conflicts: [...isOverruled ? [] : replayed.conflicts, ...replayed.heldBack.keys()],
        staysStaged: (path) => theirs === undefined || replayed.heldBack.has(path),
      });
      notes.forEach((note) => say?.(note));
      await this.#upstream.follow(this.#tips, commit);
    } catch (error) {
      this.#warn("the clone's branch and other files are not up to date", error);
    }
    // git, too, takes no notice of how these two end.
    if (theirs !== base) await this.#commits.runHook("post-merge", ["0"]).catch(() => {});
    if (commit !== replayed.tip) await this.#commits.runHook("post-commit").catch(() => {});
    return isOverruled ? [...new Set(replayed.conflicts)] : [];
  }

  async #replay(mode: SyncMode): Promise<Replayed | undefined> {
    const tips = this.#tips;
    if (tips.ours === undefined || tips.ours === tips.base) {
      return { tip: tips.theirs, conflicts: [], heldBack: new Map() };
    }
    try {
      return await replayOwnCommits({
        clone: this.#setup.clone,
        trees: this.#trees,
        commits: this.#commits,
        tips,
        formerTips: await this.#upstream.formerTips(tips),
        winner: ({ check: undefined, trust: "theirs", overwrite: "ours" } as const)[mode],
      });
    } catch (error) {
      this.#warn("only the vault is synced, and not your own commits", error);
    }
  }

  #warn(what: string, error: unknown): void {
    if (!(error instanceof TuckError)) throw error;
    this.#options.say?.(`warning: ${what}: ${error.message}`);
  }

  async #remoteAt(tips: Tips, movedFrom?: string): Promise<Remote> {
    const { clone } = this.#setup;
    const { ours, theirs, base } = this.#tips = tips;
    this.hasFetched = true;
    const isAtOldPath = movedFrom !== undefined && !await clone.blobIn(theirs) &&
      await clone.blobIn(theirs, movedFrom);
    const path = this.#remotePath = isAtOldPath ? movedFrom : clone.name;
    const [blob, baseBlob, ourBlob] = await Promise.all([
      clone.blobIn(theirs, path),
      clone.blobIn(base, path),
      clone.blobIn(ours),
    ]);
    const label = `the vault on ${this.name}`;
    return {
      label,
      blob,
      baseBlob,
      ourBlob,
      read: () => blob ? clone.read(blob, label) : this.#checkIsNew(label),
      hasFile: async (name) => await clone.blobIn(theirs, name) !== undefined,
    };
  }

  /** A remote without the vault is new, unless a commit took it away or put something in its place. */
  async #checkIsNew(label: string): Promise<undefined> {
    const { clone } = this.#setup;
    const [{ theirs }, file] = [this.#tips, clone.name];
    const entry = await clone.entryIn(theirs);
    if (typeof entry === "object" && isRegular(entry)) throw tooLarge(label, MAX_FILE_BYTES);
    if (entry) {
      throw new TuckError(
        `${this.name} has a link, a folder or another file in the way of ${file}`,
        {
          hint: `the vault here is unchanged; ${PUT_BACK}`,
        },
      );
    }
    const search = ["rev-list", "-1", "--full-history"];
    const last = theirs && await clone.git.run(...search, theirs, "--", `:(literal)${file}`);
    if (!last) {
      const names = (await clone.list(theirs)).map(({ name }) => new TextDecoder().decode(name));
      return void await this.#options.onNewRemote?.(names);
    }
    const since = await this.#trees.differences(await clone.resolve(`${last}^`), theirs);
    // A path that is on record as another vault is no place to move this one to.
    const others = await clone.syncedNames();
    const added = await this.#trees.ofAgeFiles(
      since.filter(({ path, before }) => !before && !others.includes(path)),
    );
    if (added.length === 0) {
      throw new TuckError(`a commit on ${this.name} has deleted ${file}, so nothing was synced`, {
        hint: `ask whoever did; if that was a mistake, ${PUT_BACK}`,
      });
    }
    const places = added.map(({ path }) => path).join(" or ");
    const moveYours = await clone.hasFile(file) ? "move yours there with `git mv`, " : "";
    throw new TuckError(`a commit on ${this.name} has moved ${file} to ${places}`, {
      hint: `${moveYours}point --vault or TUCK_VAULT at it, and run \`tuck sync\` again; if the ` +
        `move was a mistake, have it moved back; or ${PUT_BACK} beside the other, as a second vault`,
    });
  }

  /** After a `git mv`, a sync of the old path would bring the vault back there, as a second one. */
  async #checkNotMovedHere(): Promise<void> {
    const { clone } = this.#setup;
    if (await clone.hasFile(clone.name)) return;
    const base = await clone.base("HEAD", "@{upstream}");
    const changes = base ? await this.#trees.stagedSince(base) : [];
    if (!changes.some(({ path, after }) => path === clone.name && !after)) return;
    const [moved] = await this.#trees.ofAgeFiles(changes.filter(({ before }) => !before));
    if (!moved) return;
    const command = commandLine("sync --vault", `${clone.top}/${moved.path}`);
    throw new TuckError(`${clone.name} has been moved to ${moved.path} in this clone`, {
      hint: `run \`${command}\`, and point TUCK_VAULT there`,
    });
  }
}
