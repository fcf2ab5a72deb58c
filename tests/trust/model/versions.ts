// The commands of one version of tuck, called in this process as its command line calls them.
// deno-lint-ignore-file no-explicit-any

import { ROOT } from "../../support/cli.ts";

export type Version = Awaited<ReturnType<typeof versionIn>>;

/** This version, or with `folder` the release 3a15eb7, whose names differ a little. */
export async function versionIn(folder = ROOT) {
  const [{ VaultOpener }, vault, { GitTransport, syncFile }] = await Promise.all(
    ["vault/opener.ts", "vault/mod.ts", "sync/mod.ts"].map((file) =>
      import(`file://${folder}/lib/${file}`)
    ),
  );
  const isOld = folder !== ROOT;
  const command =
    <A extends unknown[]>(work: (opener: any, ...rest: A) => Promise<unknown>) =>
    async (path: string, caller: object, ...rest: A) => {
      using opener = new VaultOpener(path, { ...caller, ignoresUnlocks: true });
      return await work(opener, ...rest);
    };
  return {
    edit: command(async (opener, change: unknown) => (await opener.change()).update(change)),
    read: command((opener) => opener.roster()),
    passwd: command((opener) => opener.rekey(false)),
    accept: command((opener, key: string) => opener.accept(isOld ? key : [key])),
    merge: command(async (opener, bytes: Uint8Array) => {
      const file = await opener.change({ takesCopy: true });
      return isOld ? vault.mergeCopy(file, bytes, "a copy") : file.merge(bytes, "a copy");
    }),
    addMember: command(async (opener, key: string) => {
      const keys = await vault.publicKeysOf(key, false);
      if (isOld) return vault.addMembers(await opener.rewrite(), keys);
      return (await opener.changeMembers()).addMembers(keys);
    }),
    removeMember: command(async (opener, key: string) => {
      if (isOld) return vault.removeMember(await opener.rewrite(), key);
      return (await opener.changeMembers()).removeMembers([key]);
    }),
    sync: command(async (opener, options: object, beforePush?: () => Promise<unknown>) => {
      const transport = await GitTransport.around(opener.path);
      const push = transport.push.bind(transport);
      transport.push = async () => {
        const interrupt = beforePush;
        beforePush = undefined;
        await interrupt?.();
        await push();
      };
      return syncFile(await (isOld ? opener.rewrite() : opener.sync()), transport, options);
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
