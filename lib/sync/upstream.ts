import { posix } from "node:path";
import { type Git, withoutCredentials } from "../base/git.ts";
import { TuckError } from "../base/mod.ts";
import { sha256Of } from "../base/sha256.ts";
import { exists, FOR_CIPHERTEXT } from "../vault/mod.ts";
import { remoteOf, type Setup } from "./setup.ts";

/** A fetch lands here, so that the tracking branch moves only once its vault has been taken in. */
const FETCHED = "refs/tuck/fetched";
const HEADS = "refs/heads/";
const FIRST_BRANCHES = [`${HEADS}main`, `${HEADS}master`];
/** git holds the lock on a ref for a moment. One that stays this long is a killed git's. */
const LOCK_PATIENCE_MS = 1000;

/** Where the branch and the remote's stand. Each is nothing if there is no such commit. */
export interface Tips {
  readonly ours?: string;
  readonly theirs?: string;
  /** The latest commit that both have. */
  readonly base?: string;
}

/** The branch on a remote that a clone syncs with, and the clone's refs that follow it. */
export class Upstream {
  readonly #setup: Setup;
  readonly #git: Git;
  readonly #remote: string;
  readonly #pushRemote: string;
  readonly #branchRef: string;
  /**
   * The remote's commit as of this vault's last sync on this branch. Unlike the tracking branch, only
   * that sync moves it, so git never collects the last synced copy as garbage.
   */
  readonly #joinedRef: string;
  #fetchRemote: string;
  /** In full. Nothing until the remote has been asked, where the branch has no upstream. */
  #ref?: string;
  /** Where the refs above stood after the last fetch. */
  #refs = new Map<string | undefined, string>();
  #addresses?: Promise<string[]>;

  constructor(setup: Setup, say?: (line: string) => void) {
    const { clone, settings, branch } = setup;
    const remote = remoteOf(setup);
    if (!remote) {
      throw new TuckError(`the clone at ${clone.top} has no remote to sync with`, {
        hint: "name one with `tuck sync URL`",
      });
    }
    this.#setup = setup;
    this.#git = clone.git.with({ say, flags: FOR_CIPHERTEXT });
    this.#remote = this.#fetchRemote = remote;
    this.#pushRemote = settings.get(`branch.${branch}.pushremote`) ??
      settings.get("remote.pushdefault") ?? remote;
    this.#ref = settings.get(`branch.${branch}.merge`);
    this.#branchRef = HEADS + branch;
    this.#joinedRef = `refs/tuck/joined/${encodeURIComponent(branch)}/${
      sha256Of(clone.name).toHex().slice(0, 16)
    }`;
  }

  /** What to call the remote. It may be an address. */
  get name(): string {
    return withoutCredentials(this.#remote);
  }

  /** The addresses that a sync fetches from and pushes to. */
  addresses(): Promise<string[]> {
    const of = async (remote: string, ...flags: string[]): Promise<string[]> =>
      (await this.#git.ask("remote", "get-url", "--all", ...flags, "--", remote) ?? remote)
        .split("\n");
    return this.#addresses ??= Promise.all([of(this.#remote), of(this.#pushRemote, "--push")])
      .then((all) => [...new Set(all.flat())]);
  }

  /** Fetches the remote's branch, and nothing else. */
  async fetch(): Promise<Tips> {
    await this.#clearStaleLocks();
    const hasBranch = await this.#findAndFetch();
    // Each ref is looked up by its exact name, for which no tag of the remote's can stand in.
    const names = [...this.#ownRefs, posix.dirname(this.#joinedRef)];
    const rows = await this.#git.run("for-each-ref", "--format=%(refname) %(objectname)", ...names);
    this.#refs = new Map(rows.split("\n").map((row) => row.split(" ") as [string, string]));
    const [ours, theirs] = [
      this.#refs.get(this.#branchRef),
      hasBranch ? this.#refs.get(FETCHED) : undefined,
    ];
    return { ours, theirs, base: await this.#setup.clone.base(ours, theirs) };
  }

  /** After a failed push: what is where it went, which need not be where the fetch came from. */
  fetchAgain(): Promise<Tips> {
    this.#fetchRemote = this.#pushRemote;
    return this.fetch();
  }

  /** Commits that the remote has had. It may have dropped them since. */
  async formerTips({ ours }: Tips): Promise<string[]> {
    if (this.#fetchRemote !== this.#remote) return [];
    const joined = [...this.#refs.keys()].filter((ref) =>
      ref?.startsWith(`${posix.dirname(this.#joinedRef)}/`)
    );
    const tips = joined.map((ref) => this.#refs.get(ref));
    for (const ref of this.#trackingRefs.filter((ref) => this.#refs.has(ref))) {
      // The reflog of a tracking branch also has what a `git pull` brought before a later fetch.
      tips.push(this.#refs.get(ref), await this.#git.ask("merge-base", "--fork-point", ref, ours!));
    }
    return tips.flatMap((commit) => commit ?? []);
  }

  /** Pushes a commit that follows `theirs`. */
  async push(commit: string, theirs: string | undefined): Promise<void> {
    // The lease forces nothing. It stops the push if the remote has dropped `theirs` meanwhile.
    const lease = (await this.addresses()).length === 1
      ? [`--force-with-lease=${this.#ref}:${theirs ?? ""}`]
      : [];
    const flags = ["--quiet", "--no-follow-tags", "--recurse-submodules=no", ...lease];
    await this.#git.with({ talksOnStdout: true }).run(
      "push",
      ...flags,
      "--",
      this.#pushRemote,
      `${commit}:${this.#ref}`,
    );
  }

  /** Moves the branch to `commit`, which the remote has now, and makes that its upstream. */
  async follow({ ours, theirs }: Tips, commit: string): Promise<void> {
    const { clone, settings, branch } = this.#setup;
    const git = clone.git.with({ finishes: true });
    for (const [key, value] of [["remote", this.#remote], ["merge", this.#ref!]]) {
      const name = `branch.${branch}.${key}`;
      if (settings.get(name) !== value) await git.run("config", name, value);
    }
    const joined = this.#pushRemote === this.#remote
      ? commit
      : this.#fetchRemote === this.#remote && theirs;
    const moves = [this.#joinedRef, this.#trackingRefOf(this.#ref)]
      .filter((ref) => ref && joined && this.#refs.get(ref) !== joined)
      .map((ref) => `update ${ref} ${joined}\n`);
    if (commit !== ours) moves.push(`update ${this.#branchRef} ${commit} ${ours ?? ""}\n`);
    if (moves.length === 0) return;
    await git.with({ input: moves.join("") }).run("update-ref", "-m", "tuck sync", "--stdin");
  }

  /** The refs that a sync reads and moves. */
  get #ownRefs(): string[] {
    return [FETCHED, this.#branchRef, this.#joinedRef, ...this.#trackingRefs];
  }

  /** Those of the remote's branch, and of the one before it if the remote has renamed that. */
  get #trackingRefs(): string[] {
    const { settings, branch } = this.#setup;
    return [...new Set([this.#ref, settings.get(`branch.${branch}.merge`)])]
      .flatMap((ref) => this.#trackingRefOf(ref) ?? []);
  }

  /** The clone's own ref for a branch of the remote, by the remote's refspecs. */
  #trackingRefOf(ref: string | undefined): string | undefined {
    for (const refspec of this.#setup.settings.all(`remote.${this.#remote}.fetch`)) {
      const [, from, star, to] = /^\+?([^*:]+)(\*?):(refs\/remotes\/[^*]+)\2$/.exec(refspec) ?? [];
      if (from && (star ? ref?.startsWith(from) : ref === from)) {
        return to + ref!.slice(from.length);
      }
    }
  }

  /** Says whether the remote has a branch to fetch. */
  async #findAndFetch(): Promise<boolean> {
    const failure = this.#ref && await this.#fetch().then(() => undefined, (error) => error);
    if (this.#ref !== undefined && !failure) return true;
    const listing = await this.#git.run("ls-remote", "--symref", "--", this.#fetchRemote)
      .catch((error: unknown) => Promise.reject(failure || error));
    const refs = [...listing.matchAll(/^\w+\t(.+)$/gm)].map(([, ref]) => ref);
    if (this.#ref && refs.includes(this.#ref)) throw failure;
    const found = this.#choose(refs, /^ref: (\S+)\tHEAD$/m.exec(listing)?.[1]);
    this.#ref = found ?? this.#ref ?? this.#branchRef;
    if (found) await this.#fetch();
    return found !== undefined;
  }

  #fetch(): Promise<string> {
    const flags = ["--quiet", "--no-tags", "--no-recurse-submodules", "--refmap="];
    return this.#git.run("fetch", ...flags, "--", this.#fetchRemote, `+${this.#ref}:${FETCHED}`);
  }

  /** The branch to join, for one without an upstream there. */
  #choose(refs: readonly string[], usual: string | undefined): string | undefined {
    const { settings, branch } = this.#setup;
    const branches = refs.filter((ref) => ref.startsWith(HEADS));
    const own = this.#branchRef;
    // Beside a branch that has an upstream, another one was begun on purpose.
    const isChosen = !FIRST_BRANCHES.includes(own) &&
      settings.subsections("branch", "merge").some((other) => other !== branch);
    if (isChosen && this.#ref === undefined) return branches.find((ref) => ref === own);
    // `main` or `master` is whatever `git init` chose. Any other name was chosen by a person.
    const wanted = [...FIRST_BRANCHES.includes(own) ? [] : [own], usual, own, ...FIRST_BRANCHES];
    const found = wanted.find((ref) => ref !== undefined && branches.includes(ref));
    if (found || branches.length < 2) return found ?? branches[0];
    throw new TuckError(`${this.name} has several branches, and none is its default`, {
      hint: `run \`git config branch.${branch}.merge refs/heads/NAME\` in the clone`,
    });
  }

  /** Removes the locks that a killed git has left on the refs that a sync moves. */
  async #clearStaleLocks(): Promise<void> {
    const { clone } = this.#setup;
    const { common } = await clone.folders();
    const refs = this.#ownRefs;
    const deadline = Date.now() + LOCK_PATIENCE_MS;
    for (const path of [`${clone.gitFolder}/HEAD`, ...refs.map((ref) => `${common}/${ref}`)]) {
      while (await exists(`${path}.lock`)) {
        if (Date.now() < deadline) await new Promise((resume) => setTimeout(resume, 20));
        else await Deno.remove(`${path}.lock`);
      }
    }
  }
}
