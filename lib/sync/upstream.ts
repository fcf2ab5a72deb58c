import { type Git, withoutCredentials } from "../base/git.ts";
import { TuckError } from "../base/mod.ts";
import type { Repository } from "./repository.ts";

/** A fetch lands here, so that the tracking branch moves only once its vault has been taken in. */
const FETCHED = "refs/tuck/fetched";
const HEADS = "refs/heads/";
const FIRST_BRANCHES = [`${HEADS}main`, `${HEADS}master`];

/** The branch on a remote that a clone syncs with. */
export class Upstream {
  readonly #repository: Repository;
  readonly #git: Git;
  readonly #remote: string;
  readonly #pushRemote: string;
  #fetchRemote: string;
  /** In full. Nothing until the remote has been asked, where the branch has no upstream. */
  #ref?: string;

  constructor(repository: Repository, say?: (line: string) => void) {
    const { branch, remotes } = repository;
    const remote = repository.setting(`branch.${branch}.remote`) ??
      (remotes.length === 1 ? remotes[0] : remotes.find((other) => other === "origin"));
    if (!remote) {
      throw new TuckError(`the clone at ${repository.top} has no remote to sync with`, {
        hint: "run `git remote add origin URL` there",
      });
    }
    this.#repository = repository;
    this.#git = repository.git.with({ say });
    this.#remote = this.#fetchRemote = remote;
    this.#pushRemote = repository.setting(`branch.${branch}.pushremote`) ??
      repository.setting("remote.pushdefault") ?? remote;
    this.#ref = repository.setting(`branch.${branch}.merge`);
  }

  /** What to call the remote. It may be an address. */
  get name(): string {
    return withoutCredentials(this.#remote);
  }

  /** The addresses that a sync fetches from and pushes to. */
  async addresses(): Promise<string[]> {
    const of = async (remote: string, ...flags: string[]): Promise<string[]> =>
      (await this.#git.ask("remote", "get-url", "--all", ...flags, "--", remote) ?? remote)
        .split("\n");
    return (await Promise.all([of(this.#remote), of(this.#pushRemote, "--push")])).flat();
  }

  /** Fetches, and returns the remote's commit; nothing if it has none yet. */
  async fetch(): Promise<string | undefined> {
    // Only a sync writes that ref, and this is the only sync, so a lock on it is a dead one's.
    await Deno.remove(`${this.#repository.commonFolder}/${FETCHED}.lock`).catch(() => {});
    const failure = this.#ref && await this.#fetch().then(() => undefined, (error) => error);
    if (this.#ref === undefined || failure) {
      const listing = await this.#git.run("ls-remote", "--symref", "--", this.#fetchRemote)
        .catch((error: unknown) => Promise.reject(failure || error));
      const refs = [...listing.matchAll(/^\w+\t(.+)$/gm)].map(([, ref]) => ref);
      if (this.#ref && refs.includes(this.#ref)) throw failure;
      const found = this.#choose(refs, /^ref: (\S+)\tHEAD$/m.exec(listing)?.[1]);
      this.#ref = found ?? this.#ref ?? HEADS + this.#repository.branch;
      if (!found) return undefined;
      await this.#fetch();
    }
    return await this.#repository.resolve(FETCHED);
  }

  /** After a failed push: what is where it went, which need not be where the fetch came from. */
  fetchAgain(): Promise<string | undefined> {
    this.#fetchRemote = this.#pushRemote;
    return this.fetch();
  }

  /** Makes it the branch's upstream, and notes that the clone has taken in `commit`. */
  async track(commit: string | undefined): Promise<void> {
    const { branch } = this.#repository;
    const git = this.#repository.git.with({ finishes: true });
    for (const [key, value] of [["remote", this.#remote], ["merge", this.#ref!]]) {
      const name = `branch.${branch}.${key}`;
      if (this.#repository.setting(name) !== value) await git.run("config", name, value);
    }
    if (commit === undefined || this.#fetchRemote !== this.#remote) return;
    const row = await git.run("for-each-ref", "--format=%(upstream)", HEADS + branch);
    if (row.startsWith("refs/remotes/")) {
      await git.run("update-ref", "-m", "tuck sync", row, commit);
    }
  }

  async push(): Promise<void> {
    const refspec = `${HEADS}${this.#repository.branch}:${this.#ref}`;
    await this.#git.run("push", "--quiet", "--", this.#pushRemote, refspec);
  }

  #fetch(): Promise<string> {
    const refspec = `+${this.#ref}:${FETCHED}`;
    return this.#git.run("fetch", "--quiet", "--refmap=", "--", this.#fetchRemote, refspec);
  }

  /** The branch to join, for one without an upstream there. */
  #choose(refs: readonly string[], usual: string | undefined): string | undefined {
    const branches = refs.filter((ref) => ref.startsWith(HEADS));
    const own = HEADS + this.#repository.branch;
    // Beside a branch that has an upstream, another one was begun on purpose.
    const isChosen = !FIRST_BRANCHES.includes(own) && this.#repository.hasOtherUpstream;
    if (isChosen && this.#ref === undefined) return branches.find((ref) => ref === own);
    // `main` or `master` is whatever `git init` chose. Any other name was chosen by a person.
    const wanted = [...FIRST_BRANCHES.includes(own) ? [] : [own], usual, own, ...FIRST_BRANCHES];
    const found = wanted.find((ref) => ref !== undefined && branches.includes(ref));
    if (found || branches.length < 2) return found ?? branches[0];
    throw new TuckError(`${this.name} has several branches, and none is its default`, {
      hint:
        `run \`git config branch.${this.#repository.branch}.merge refs/heads/NAME\` in the clone`,
    });
  }
}
