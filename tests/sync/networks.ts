// A remote and its clones for the model: in memory, or in real git.

import assert from "node:assert/strict";
import { equalBytes, TuckError } from "../../lib/base/mod.ts";
import { GitTransport } from "../../lib/sync/mod.ts";
import type { Transport } from "../../lib/sync/transport.ts";
import type { Remote } from "../../lib/vault/mod.ts";

export interface Network {
  /** Makes the vault's folder a clone, and returns what connects it for one sync. */
  clone(folder: string): () => Promise<Transport>;
  /** The remote's commits, the oldest first. */
  commits(): unknown[];
  vaultIn(commit: unknown): Uint8Array;
  rollBack(commit: unknown): void;
}

interface Commit {
  readonly parent?: Commit;
  readonly bytes: Uint8Array;
}

const lineOf = (tip?: Commit): Commit[] => tip ? [...lineOf(tip.parent), tip] : [];
const baseOf = (a?: Commit, b?: Commit) => lineOf(a).findLast((c) => lineOf(b).includes(c));

export function memoryNetwork(): Network {
  let tip: Commit | undefined;
  return {
    commits: () => lineOf(tip),
    vaultIn: (commit) => (commit as Commit).bytes,
    rollBack: (commit) => tip = commit as Commit,
    clone(folder) {
      Deno.mkdirSync(`${folder}/.git`);
      let head: Commit | undefined, fetched: Commit | undefined;
      const fetch = (): Promise<Remote> => {
        const [ours, theirs] = [head, fetched = tip];
        const base = baseOf(ours, theirs);
        return Promise.resolve({
          label: "the vault on origin",
          copy: () => Promise.resolve(theirs?.bytes),
          base: () => Promise.resolve(base?.bytes),
          lastSeen: () => Promise.resolve(base?.bytes),
          unpushed: () => Promise.resolve(ours === base ? undefined : ours?.bytes),
          hasHeld: (file) => Promise.resolve(lineOf(theirs).some((c) => equalBytes(c.bytes, file))),
        });
      };
      const transport: Transport = {
        hold: () => Promise.resolve(new DisposableStack()),
        fetch,
        fetchIfMoved: () => tip === fetched ? Promise.resolve(undefined) : fetch(),
        commit(bytes) {
          const isNews = bytes !== undefined && !(fetched && equalBytes(bytes, fetched.bytes));
          head = isNews ? { parent: fetched, bytes } : fetched;
          return Promise.resolve(isNews);
        },
        push() {
          if (tip !== fetched) return Promise.reject(new TuckError("the remote has moved"));
          tip = head;
          return Promise.resolve();
        },
      };
      return () => Promise.resolve(transport);
    },
  };
}

export function gitNetwork(remote: string): Network {
  const git = (folder: string, ...args: string[]) => {
    const output = new Deno.Command("git", { args: ["-C", folder, ...args] }).outputSync();
    assert.ok(output.success, new TextDecoder().decode(output.stderr));
    return output.stdout;
  };
  Deno.mkdirSync(remote);
  git(remote, "init", "--bare", "-b", "main");
  return {
    commits: () =>
      new TextDecoder().decode(git(remote, "rev-list", "--all", "--topo-order", "--reverse"))
        .split("\n").filter(Boolean),
    vaultIn: (commit) => git(remote, "cat-file", "blob", `${commit}:vault.age`),
    rollBack: (commit) => git(remote, "update-ref", "refs/heads/main", commit as string),
    clone(folder) {
      git(folder, "init", "-b", "main");
      git(folder, "remote", "add", "origin", remote);
      git(folder, "config", "commit.gpgsign", "false");
      return () => GitTransport.around(`${folder}/vault.age`);
    },
  };
}
