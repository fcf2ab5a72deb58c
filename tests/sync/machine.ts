// One machine of the model, and its person, who knows every passphrase and accepts every key.

import type { Transport } from "../../lib/sync/transport.ts";
import { syncFile, type SyncOptions } from "../../lib/sync/mod.ts";
import { addMembers, type Person, publicKeysOf, removeMember } from "../../lib/vault/mod.ts";
import { type Caller, VaultOpener } from "../../lib/vault/opener.ts";
import type { Entries } from "../../mod.ts";

/** What a vault that is not there is made with. */
export type Credential = { passphrase: string } | { identity: string; recipient: string };

export class Machine {
  readonly path: string;
  /** Its secret keys, the latest first. */
  identities: string[] = [];
  /** The credentials that it has seen retired. */
  readonly retired = new Set<Credential>();
  /** The values that its vault had after its last sync. */
  synced = new Set<string>();
  backup?: Uint8Array;
  /** What last opened its vault. */
  habit!: Credential;
  readonly #person: Person;

  constructor(
    readonly folder: string,
    readonly connect: () => Promise<Transport>,
    passphrases: () => string[],
    choose: () => Promise<number>,
  ) {
    this.path = `${folder}/vault.age`;
    this.#person = {
      interactive: () => Promise.resolve(true),
      secret: () => Promise.resolve(passphrases()),
      passphrase: () => Promise.resolve(passphrases()),
      newPassphrase: () => Promise.resolve(passphrases()[0]),
      text: () => Promise.resolve(""),
      confirm: () => Promise.resolve(true),
      choose,
      wait: (_, work) => work,
      gaveNoAnswer: () => false,
      note() {},
    };
  }

  bytes() {
    try {
      return Deno.readFileSync(this.path);
    } catch {
      return undefined;
    }
  }

  async edit(change: (entries: Entries) => void) {
    const { habit } = this;
    const fresh = "passphrase" in habit ? habit : { identities: [habit.identity] };
    const kind = await this.#opener().kind();
    // With keys given, tuck would not ask for a passphrase.
    using opener = this.#opener(!kind ? fresh : kind === "passphrase" ? { identities: [] } : {});
    await (await opener.change()).update(change);
  }

  async sync(transport: Transport, options: SyncOptions = {}) {
    using opener = this.#opener();
    return (await syncFile(await opener.rewrite(), transport, options)).pushed;
  }

  /** Moves the vault to these keys, or without any to the latest passphrase. */
  async passwd(recipients: string[]) {
    using opener = this.#opener({ recipients });
    await opener.rekey(false);
  }

  async addMember(recipient: string) {
    using opener = this.#opener();
    await addMembers(await opener.rewrite(), await publicKeysOf(recipient, false));
  }

  async removeMember(recipient: string) {
    using opener = this.#opener();
    await removeMember(await opener.rewrite(), recipient);
  }

  #opener(more: Caller = {}) {
    const { identities, folder, path } = this;
    const caller = {
      identities,
      person: this.#person,
      stateFolder: `${folder}-state`,
      workFactor: 1,
    };
    return new VaultOpener(path, { ...caller, ...more });
  }
}

/** A machine on another version of tuck, through its library. */
export function runOn(machine: Machine, tuck: typeof import("../../mod.ts"), keys: () => string[]) {
  const open = () => {
    const { habit } = machine;
    const options = "passphrase" in habit
      ? habit
      : { identities: [habit.identity], recipients: keys() };
    return tuck.openVault(machine.path, { ...options, workFactor: 1 });
  };
  machine.edit = async (change) => await (await open()).update(change);
  machine.sync = async () => (await tuck.syncVault(await open())).pushed;
}
