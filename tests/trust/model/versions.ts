// The commands of one version of tuck, called in this process as its command line calls them.
// deno-lint-ignore-file no-explicit-any

import * as transport from "../../../lib/sync/mod.ts";
import { Access } from "../../../lib/vault/access.ts";
import * as vault from "../../../lib/vault/mod.ts";

export type Version = typeof TODAY;

/** A command that gets what `wayIn` makes of a vault's path and a caller. */
const commandsOf =
  (wayIn: new (path: string, caller: any) => Disposable) =>
  <A extends unknown[]>(work: (access: any, ...rest: A) => Promise<unknown>) =>
  async (path: string, caller: object, ...rest: A) => {
    using access = new wayIn(path, { ...caller, ignoresUnlocks: true });
    return await work(access, ...rest);
  };

/** The clone's transport, which runs `beforePush` once. */
async function interrupted(
  { GitTransport }: any,
  path: string,
  beforePush?: () => Promise<unknown>,
) {
  const remote = await GitTransport.around(path);
  const push = remote.push.bind(remote);
  remote.push = async () => {
    const interrupt = beforePush;
    beforePush = undefined;
    await interrupt?.();
    await push();
  };
  return remote;
}

const command = commandsOf(Access);

export const TODAY = {
  read: command(vault.listMembers),
  edit: command(async (access, change: any) => (await vault.openToChange(access)).update(change)),
  passwd: command((access) => vault.changeKeys(access, false)),
  accept: command((access, key: string) => vault.acceptMembers(access, [key])),
  merge: command(async (access, bytes: Uint8Array) =>
    vault.mergeBytes(await vault.openToChange(access, { takesCopy: true }), bytes, "a copy")
  ),
  addMember: command(async (access, key: string) =>
    vault.addMembers(await vault.openToRewrite(access), await vault.publicKeysOf(key, false))
  ),
  removeMember: command(async (access, key: string) =>
    vault.removeMembers(await vault.openToRewrite(access), [key])
  ),
  sync: command(async (access, options: object, beforePush?: () => Promise<unknown>) => {
    const remote = await interrupted(transport, access.path, beforePush);
    return transport.syncFile(await vault.openToSync(access), remote, options);
  }),
};

/** The release 3a15eb7, from its folder. */
export async function secondReleaseIn(folder: string): Promise<Version> {
  const [{ VaultOpener }, old, sync] = await Promise.all(
    ["vault/opener.ts", "vault/mod.ts", "sync/mod.ts"].map((file) =>
      import(`file://${folder}/lib/${file}`)
    ),
  );
  const command = commandsOf(VaultOpener);
  return {
    read: command((opener) => opener.roster()),
    edit: command(async (opener, change) => (await opener.change()).update(change)),
    passwd: command((opener) => opener.rekey(false)),
    accept: command((opener, key) => opener.accept(key)),
    merge: command(async (opener, bytes) =>
      old.mergeCopy(await opener.change({ takesCopy: true }), bytes, "a copy")
    ),
    addMember: command(async (opener, key) =>
      old.addMembers(await opener.rewrite(), await old.publicKeysOf(key, false))
    ),
    removeMember: command(async (opener, key) => old.removeMember(await opener.rewrite(), key)),
    sync: command(async (opener, options, beforePush) => {
      const remote = await interrupted(sync, opener.path, beforePush);
      return sync.syncFile(await opener.rewrite(), remote, options);
    }),
  };
}

/** A release through its public library alone. It only edits and syncs. */
export function libraryOf(tuck: typeof import("../../../mod.ts")): Version {
  const open = async (path: string, caller: any) => {
    const passphrase = caller.identities?.length
      ? undefined
      : (await caller.person.passphrase())[0];
    return tuck.openVault(path, { passphrase, identities: caller.identities, workFactor: 1 });
  };
  return {
    edit: async (path, caller, change: any) => (await open(path, caller)).update(change),
    sync: async (path, caller) => tuck.syncVault(await open(path, caller)),
  } as Version;
}
