import { commandLine, TuckError, variable } from "../base/mod.ts";
import { lockFolderOf, type Remote, type SyncMode } from "../vault/mod.ts";
import { keepPrivate } from "../vault/privacy.ts";
import { Branch, type Tips } from "./branch.ts";
import { exists, Repository } from "./repository.ts";
import type { TreeFile } from "./trees.ts";
import { Upstream } from "./upstream.ts";

/** A git remote, through the clone around a vault. */
export class GitTransport {
  /** The other files in which a flag of the sync has overruled one side's change. */
  readonly overruled: Set<string> = new Set();
  readonly #repository: Repository;
  readonly #upstream: Upstream;
  readonly #say?: (line: string) => void;
  #tips: Tips = {};
  /** The vault's path on the remote. It differs from the clone's until a move has been pushed. */
  #remotePath: string;

  private constructor(repository: Repository, say?: (line: string) => void) {
    this.#repository = repository;
    this.#upstream = new Upstream(repository, say);
    this.#say = say;
    this.#remotePath = repository.file;
  }

  /** @param say Gets what git, a hook or the server says though all went well. */
  static async around(vaultPath: string, say?: (line: string) => void): Promise<GitTransport> {
    const repository = await Repository.around(vaultPath);
    await checkNotMovedHere(repository);
    const transport = new GitTransport(repository, say);
    const { file, top } = repository;
    // `git clone` leaves both open to everyone. Access for a group alone was chosen, and stays.
    keepPrivate(`${top}/${file}`, !file.includes("/") && top !== variable("HOME"), 0o007);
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

  /**
   * Waits until no other sync is under way in this clone or its worktrees, which share their refs.
   */
  hold(): Promise<Disposable> {
    return lockFolderOf(`${this.#repository.commonFolder}/tuck-sync`);
  }

  /** @param movedFrom The path that the vault had at its last sync, if that was another. */
  async fetch(movedFrom?: string): Promise<Remote> {
    return await this.#remoteAt(this.#upstream.fetch(), movedFrom);
  }

  /** After a failed push: the remote, if another machine has pushed since the fetch. */
  async fetchIfMoved(movedFrom?: string): Promise<Remote | undefined> {
    const before = this.#tips.theirs;
    const remote = await this.#remoteAt(this.#upstream.fetchAgain(), movedFrom);
    const { ours, theirs } = this.#tips;
    // It is at our own commit if the push failed at another of its addresses.
    return theirs === before || theirs === ours ? undefined : remote;
  }

  /** Stores a vault's bytes in git, and returns their blob. */
  store(bytes: Uint8Array): Promise<string> {
    return this.#repository.store(bytes);
  }

  /** Makes `blob` the vault that follows what was fetched, and says whether that needs a push. */
  async commit(blob: string | undefined, mode: SyncMode): Promise<boolean> {
    const { file, top } = this.#repository;
    const vault = new Map<string, TreeFile | undefined>();
    if (blob) vault.set(this.#remotePath, undefined).set(file, { mode: "100644", blob });
    const winner = mode === "trust" ? "theirs" : "ours";
    const branch = new Branch(this.#repository, vault, {
      overruling: mode === "check" ? undefined : { winner, report: (p) => this.overruled.add(p) },
      onOtherVault: (path) =>
        this.#say?.(
          `left ${path} as it is, like any other age file; if it is a vault, run ` +
            `\`${commandLine("sync --vault", `${top}/${path}`)}\``,
        ),
      say: this.#say,
    });
    const { theirs } = this.#tips;
    const head = await branch.join(this.#tips);
    const [hasCommitted] = await Promise.all([branch.commit(head), this.#upstream.track(theirs)]);
    return hasCommitted || head !== theirs;
  }

  push(): Promise<void> {
    return this.#upstream.push();
  }

  async #remoteAt(fetching: Promise<string | undefined>, movedFrom?: string): Promise<Remote> {
    const repository = this.#repository;
    const [theirs, ours] = await Promise.all([fetching, repository.resolve("HEAD")]);
    const isAtOldPath = movedFrom !== undefined && !await repository.blobIn(theirs) &&
      await repository.blobIn(theirs, movedFrom);
    const path = this.#remotePath = isAtOldPath ? movedFrom : repository.file;
    // The remote's copy is read meanwhile. A failure shows when it is asked for.
    const copy = repository.vaultIn(theirs, path);
    copy.catch(() => {});
    const base = await repository.base(ours, theirs);
    this.#tips = { ours, theirs, base };
    const [blob, baseBlob, ourBlob] = await Promise.all([
      repository.blobIn(theirs, path),
      repository.blobIn(base, path),
      repository.blobIn(ours),
    ]);
    return {
      label: `the vault on ${this.name}`,
      blob,
      baseBlob,
      ourBlob,
      copy: async () => await copy ?? await this.#checkNotDeleted(theirs),
    };
  }

  /** A remote without the vault is new, unless one of its commits took the vault away. */
  async #checkNotDeleted(theirs: string | undefined): Promise<undefined> {
    const { git, trees, top, file } = this.#repository;
    const search = ["rev-list", "-1", "--full-history"];
    const last = theirs && await git.run(...search, theirs, "--", `:(literal)${file}`);
    if (!last) return undefined;
    const since = await trees.differences(await this.#repository.resolve(`${last}^`), theirs);
    const added = await trees.ofAgeFiles(since.filter(({ before }) => !before));
    const putBack = "`tuck sync --overwrite-remote` puts it back";
    if (added.length === 0) {
      throw new TuckError(`a commit on ${this.name} has deleted ${file}, so nothing was synced`, {
        hint: `ask whoever did; if that was a mistake, ${putBack}`,
      });
    }
    const places = added.map(({ path }) => path).join(" or ");
    const moveYours = await exists(`${top}/${file}`) ? "move yours there with `git mv`, " : "";
    throw new TuckError(`a commit on ${this.name} has moved ${file} to ${places}`, {
      hint: `${moveYours}point --vault or TUCK_VAULT at it, and run ` +
        `\`tuck sync\` again; if the move was a mistake, have it moved back; or ${putBack} beside the other, as a second vault`,
    });
  }
}

/** After a `git mv`, a sync of the old path would bring the vault back there, as a second one. */
async function checkNotMovedHere({ git, trees, top, file }: Repository): Promise<void> {
  if (await exists(`${top}/${file}`)) return;
  const [index, base] = [
    await git.ask("write-tree"),
    await git.ask("merge-base", "HEAD", "@{upstream}"),
  ];
  const changes = index && base ? await trees.differences(base, index) : [];
  if (!changes.some(({ path, after }) => path === file && !after)) return;
  const [moved] = await trees.ofAgeFiles(changes.filter(({ before }) => !before));
  if (!moved) return;
  throw new TuckError(`${file} has been moved to ${moved.path} in this clone`, {
    hint: `run \`${
      commandLine("sync --vault", `${top}/${moved.path}`)
    }\`, and point TUCK_VAULT there`,
  });
}
