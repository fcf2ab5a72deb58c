import { variable } from "../base/mod.ts";
import { lock, type Remote, type Stance } from "../vault/mod.ts";
import { keepPrivate } from "../vault/privacy.ts";
import { Branch, type Tips } from "./branch.ts";
import { Repository } from "./repository.ts";
import type { Transport } from "./transport.ts";
import { Upstream } from "./upstream.ts";

/** A git remote, through the clone around a vault. */
export class GitTransport implements Transport {
  readonly #repository: Repository;
  readonly #upstream: Upstream;
  readonly #say?: (line: string) => void;
  #tips: Tips = {};

  private constructor(repository: Repository, say?: (line: string) => void) {
    this.#repository = repository;
    this.#upstream = new Upstream(repository, say);
    this.#say = say;
  }

  /** @param say Gets what git, a hook or the server says though all went well. */
  static async around(vaultPath: string, say?: (line: string) => void): Promise<GitTransport> {
    const repository = await Repository.around(vaultPath);
    const transport = new GitTransport(repository, say);
    const { file, top } = repository;
    // `git clone` leaves both open to others.
    keepPrivate(`${top}/${file}`, !file.includes("/") && top !== variable("HOME"));
    return transport;
  }

  get name(): string {
    return this.#upstream.name;
  }

  hold(): Promise<Disposable> {
    return lock(`${this.#repository.gitFolder}/tuck`);
  }

  async fetch(): Promise<Remote> {
    return await this.#remoteAt(this.#upstream.fetch());
  }

  async fetchIfMoved(): Promise<Remote | undefined> {
    const before = this.#tips.theirs;
    const remote = await this.#remoteAt(this.#upstream.fetchAgain());
    const { ours, theirs } = this.#tips;
    // It is at our own commit if the push failed at another of its addresses.
    return theirs === before || theirs === ours ? undefined : remote;
  }

  async commit(bytes: Uint8Array | undefined, stance: Stance): Promise<boolean> {
    const blob = bytes && await this.#repository.blobOf(bytes, true);
    const winner = ({ check: undefined, trust: "theirs", overwrite: "ours" } as const)[stance];
    const branch = new Branch(this.#repository, blob, winner, this.#say);
    const { theirs } = this.#tips;
    const head = await branch.join(this.#tips);
    const [hasCommitted] = await Promise.all([branch.commit(head), this.#upstream.track(theirs)]);
    return hasCommitted || head !== theirs;
  }

  push(): Promise<void> {
    return this.#upstream.push();
  }

  async #remoteAt(fetching: Promise<string | undefined>): Promise<Remote> {
    const repository = this.#repository;
    const [theirs, ours] = await Promise.all([fetching, repository.resolve("HEAD")]);
    // The remote's copy is read meanwhile. A failure shows when it is asked for.
    repository.vaultIn(theirs).catch(() => {});
    const base = await repository.base(ours, theirs);
    this.#tips = { ours, theirs, base };
    return {
      label: `the vault on ${this.name}`,
      copy: () => repository.vaultIn(theirs),
      base: () => repository.vaultIn(base),
      lastSeen: async () =>
        repository.vaultIn(
          await repository.base(ours, await repository.resolve("@{upstream}")) ?? base,
        ),
      async unpushed() {
        if (ours === base) return undefined;
        const isNew = await repository.blobIn(ours) !== await repository.blobIn(base);
        return isNew ? await repository.vaultIn(ours) : undefined;
      },
      async hasHeld(bytes) {
        if (theirs === undefined) return false;
        const blob = await repository.blobOf(bytes, false);
        // Most files are new to git, which is known without a walk through the history.
        if (await repository.git.ask("cat-file", "-e", blob) === undefined) return false;
        const search = ["-1", "-m", "--no-show-signature", "--format=%H", `--find-object=${blob}`];
        return await repository.git.run("log", ...search, theirs, "--") !== "";
      },
    };
  }
}
