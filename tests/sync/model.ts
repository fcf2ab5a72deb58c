// Drives a few machines through what people do to them, and checks after every step that nothing
// synced is lost and that nothing retired is let back in.

import assert from "node:assert/strict";
import { passphraseIdentity, Scrypt } from "../../lib/age/mod.ts";
import { EntryTable } from "../../lib/entries/mod.ts";
import { SealedFile } from "../../lib/vault/sealed_file.ts";
import { type Entries, type ReadonlyEntries, TuckError, WrongKeyError } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { fc } from "../support/property.ts";
import { type Credential, Machine, runOn } from "./machine.ts";
import type { Network } from "./networks.ts";

export const EDITS = ["add", "add", "set", "set", "rename", "remove", "purge", "import"] as const;
const MISHAPS = ["backUp", "restore", "restore", "delete"] as const;
const ACCESS = ["passwd", "toKeys", "addFriend", "removeFriend", "replaceKey"] as const;
const OUTAGES = ["failedPush", "race", "rollBack"] as const;
export const SYNCS = Array<"sync">(8).fill("sync");
export const EVERYTHING = [...EDITS, ...MISHAPS, ...ACCESS, ...OUTAGES, ...SYNCS];

type Action = typeof EVERYTHING[number];
/** What is done, on which machine, and a number for whatever else is to be chosen. */
export type Step = [action: Action, machine: number, choice: number];
export interface Story {
  machines: number;
  withKeys: boolean;
  /** Whether every machine has synced before the first step. */
  met: boolean;
  steps: Step[];
}

export function stories(actions: readonly Action[], minLength: number, maxLength: number) {
  const step = fc.tuple(fc.constantFrom(...actions), fc.nat(3), fc.nat(59));
  return fc.record({
    machines: fc.constantFrom(3, 4),
    withKeys: fc.boolean(),
    met: fc.constantFrom(true, true, false),
    steps: fc.array(fc.noBias(step), { minLength, maxLength, size: "max" }),
  });
}

const NAMES = ["bank", "mail", "shop"];
const YEAR = 365 * 86_400_000;
const KEYS: Credential[] = [];
const scrypt = new Scrypt();

class World {
  readonly machines: Machine[] = [];
  readonly #network: Network;
  readonly #passphrases: Credential[] = [];
  readonly #keys: Extract<Credential, { identity: string }>[] = [];
  readonly #friends: Credential[] = [];
  readonly #purged = new Set<string>();
  /** For each commit, what its machine had seen retired. */
  readonly #retiredAt = new Map<unknown, Set<Credential>>();
  readonly #opened = new Map<string, ReadonlyEntries>();
  #count = 0;
  #choice = 0;

  constructor(network: Network) {
    this.#network = network;
  }

  async begin(folder: string, { machines, withKeys, met }: Story, setUp: SetUp) {
    const first = withKeys ? await this.#newKey() : this.#newPassphrase();
    for (let i = 0; i < machines; i++) {
      Deno.mkdirSync(`${folder}/${i}`);
      const machine: Machine = new Machine(
        `${folder}/${i}`,
        this.#network.clone(`${folder}/${i}`),
        () => this.#passphrases.map((lock) => "passphrase" in lock ? lock.passphrase : ""),
        () => this.#whichStays(machine),
      );
      machine.habit = first;
      machine.identities = this.#keys.map(({ identity }) => identity);
      const other = setUp.versions?.[i];
      if (other) runOn(machine, other, () => []);
      this.machines.push(machine);
    }
    await this.do(["add", 0, 0]);
    for (const machine of met ? this.machines : []) await this.#sync(machine);
    for (const machine of this.machines) machine.backup = machine.bytes();
  }

  async do([action, index, choice]: Step) {
    const machine = this.machines[index % this.machines.length];
    const pick = <T>(items: readonly T[]): T | undefined => items[choice % items.length];
    const edit = (change: (entries: Entries, name: string) => void) =>
      this.#edit(machine, (entries) => {
        const name = pick(entries.names());
        if (name) change(entries, name);
      });
    const fields = (tag: string) => ({ tag, password: `${tag}:${this.#count++}` });
    const isFree = (entries: Entries) => !entries.get(pick(NAMES)!);
    this.#choice = choice;

    switch (action) {
      case "add":
      case "import":
        return await this.#edit(machine, (entries) => {
          const same = { tag: pick(NAMES)!, password: `${pick(NAMES)}:imported` };
          const values = action === "add" ? fields(`t${this.#count}`) : same;
          if (isFree(entries)) entries.add(pick(NAMES)!, values);
        });
      case "set":
        return await edit((entries, name) =>
          entries.set(name, fields(entries.get(name)!.fields.tag))
        );
      case "rename":
        return await edit((entries, name) => isFree(entries) && entries.rename(name, pick(NAMES)!));
      case "remove":
        return await edit((entries, name) => entries.remove(name));
      case "purge":
        return await edit((entries, name) => {
          this.#purged.add(entries.get(name)!.fields.tag);
          entries.purge(name);
        });
      case "backUp":
        return machine.backup = machine.bytes() ?? machine.backup;
      case "restore":
        return machine.backup && Deno.writeFileSync(machine.path, machine.backup);
      case "delete":
        return machine.bytes() && Deno.removeSync(machine.path);
      case "passwd":
      case "toKeys":
        return await this.#passwd(machine, action === "toKeys");
      case "addFriend":
        return await this.#refusable(async () => {
          const friend = await this.#newKey();
          this.#friends.push(friend);
          await machine.addMember(friend.recipient);
        });
      case "removeFriend":
        return await this.#remove(machine, pick(this.#friends));
      case "replaceKey":
        return await this.#refusable(async () => {
          const old = this.#keys.find(({ identity }) => identity === machine.identities[0]);
          const key = await this.#newKey();
          await machine.addMember(key.recipient);
          // The others may have shared the old key, and get the new one when they are locked out.
          machine.identities.unshift(key.identity);
          await this.#remove(machine, old);
        });
      case "rollBack":
        return this.#tip() && this.#network.rollBack(pick(this.#network.commits()));
      case "failedPush":
        return await this.#sync(machine, () => Promise.reject(new Outage()));
      case "race": {
        const rival = pick(this.machines.filter((other) => other !== machine))!;
        return await this.#sync(machine, () => this.#sync(rival));
      }
      case "sync":
        return await this.#sync(machine);
    }
  }

  /** Every machine pushes its news, and then takes in the others'. After that, all is at rest. */
  async quietRound() {
    for (const machine of [...this.machines, ...this.machines]) await this.#sync(machine);
    const tip = this.#tip();
    if (!tip) return assert.ok(this.machines.every((machine) => !machine.bytes()));
    const remote = contentOf(await this.#open(this.#network.vaultIn(tip)));
    for (const machine of this.machines) {
      assert.deepEqual(contentOf(await this.#open(machine.bytes())), remote, "the copies differ");
      await this.#sync(machine);
    }
    assert.equal(this.#tip(), tip, "a machine with no news made a commit");
  }

  /** Syncs, doing what each refusal's hint says. */
  async #sync(machine: Machine, beforePush?: () => Promise<unknown>) {
    const owed = [...machine.synced, ...valuesOf(await this.#open(machine.bytes()))];
    let options = {};
    for (let refusals = 0;; refusals++) {
      const transport = await machine.connect();
      const push = transport.push.bind(transport);
      let [before, onRemote] = [this.#network.commits(), await this.#remoteValues()];
      const interrupted = async () => {
        const interrupt = beforePush;
        beforePush = undefined;
        await interrupt?.();
        [before, onRemote] = [this.#network.commits(), await this.#remoteValues()];
        await push();
      };
      try {
        await machine.sync(
          new Proxy(transport, {
            get: (real, key: keyof typeof real) =>
              key === "push" ? interrupted : real[key].bind(real),
          }),
          options,
        );
      } catch (error) {
        if (error instanceof Outage) return;
        if (!(error instanceof TuckError) || refusals === 4) throw error;
        if (error instanceof WrongKeyError) this.#lendKeys(machine);
        else if (error.hint?.includes("--trust-remote")) options = { trustRemote: true };
        else if (error.hint?.includes("tuck passwd")) await this.#passwd(machine, false);
        else throw error;
        continue;
      }
      return await this.#check(machine, before, [...owed, ...onRemote]);
    }
  }

  /** Asked whether its own passphrase stays or the remote's, a person picks none that they retired. */
  async #whichStays(machine: Machine) {
    const retired = [...machine.retired, ...this.#retiredAt.get(this.#tip()) ?? []];
    const copies = [machine.bytes(), this.#network.vaultIn(this.#tip())];
    const first = copies[this.#choice % 2];
    const isRetired = !first || (await opening(first, retired)).length > 0;
    return (this.#choice + Number(isRetired)) % 2;
  }

  async #check(machine: Machine, before: unknown[], owed: string[]) {
    const values = await this.#remoteValues();
    const lost = owed.filter((value) =>
      !values.has(value) && !this.#purged.has(value.split(":")[0])
    );
    assert.deepEqual(lost, [], "a value is lost");
    machine.synced = values;

    for (const credential of this.#retiredAt.get(before.at(-1)) ?? []) {
      machine.retired.add(credential);
    }
    for (const commit of this.#network.commits().filter((commit) => !before.includes(commit))) {
      this.#retiredAt.set(commit, new Set(machine.retired));
      const leaks = await opening(this.#network.vaultIn(commit), [...machine.retired]);
      assert.deepEqual(leaks, [], "a commit opens with what was retired");
    }
    await this.#noteHabit(machine);
  }

  async #edit(machine: Machine, change: (entries: Entries) => void) {
    const skew = [0, -YEAR, YEAR, 0][this.machines.indexOf(machine)];
    await this.#refusable(() =>
      machine.edit((entries) => {
        const { now } = Date;
        Date.now = () => now() + skew;
        try {
          change(entries);
        } finally {
          Date.now = now;
        }
      })
    );
  }

  async #passwd(machine: Machine, toKeys: boolean) {
    const bytes = machine.bytes();
    if (!bytes) return;
    const old = await opening(bytes, [...this.#passphrases, ...this.#keys]);
    const keys = [];
    for (const other of toKeys ? this.machines : []) {
      keys.push(await this.#newKey());
      other.identities.unshift(keys.at(-1)!.identity);
    }
    if (!toKeys) this.#newPassphrase();
    const recipients = keys.map(({ recipient }) => recipient);
    await machine.passwd(recipients).catch((error) => {
      if (!(error instanceof WrongKeyError)) throw error;
      this.#lendKeys(machine);
      return machine.passwd(recipients);
    });
    for (const credential of old) machine.retired.add(credential);
    await this.#noteHabit(machine);
  }

  async #remove(machine: Machine, key: Credential | undefined) {
    if (!key || "passphrase" in key) return;
    await this.#refusable(async () => {
      await machine.removeMember(key.recipient);
      machine.retired.add(key);
      await this.#noteHabit(machine);
    });
  }

  /** A stale copy may refuse a change. It must do so in words, and a sync must get it going. */
  async #refusable(work: () => Promise<unknown>) {
    await work().catch((error) => error instanceof TuckError || Promise.reject(error));
  }

  async #noteHabit(machine: Machine) {
    const bytes = machine.bytes();
    const own = this.#keys.filter(({ identity }) => machine.identities.includes(identity));
    const [found] = bytes
      ? await opening(bytes, [machine.habit, ...this.#passphrases, ...own], 1)
      : [];
    machine.habit = found ?? machine.habit;
  }

  #lendKeys(machine: Machine) {
    const all = this.#keys.map(({ identity }) => identity);
    machine.identities = [...new Set([...machine.identities, ...all])];
  }

  #tip() {
    return this.#network.commits().at(-1);
  }

  async #remoteValues() {
    return valuesOf(await this.#open(this.#tip() ? this.#network.vaultIn(this.#tip()) : undefined));
  }

  async #open(bytes: Uint8Array | undefined) {
    if (!bytes) return undefined;
    const text = new TextDecoder().decode(bytes);
    if (!this.#opened.has(text)) {
      const sealed = await SealedFile.from(bytes, "a copy");
      const all = sealed.workFactor ? this.#passphrases : this.#keys;
      this.#opened.set(text, (await sealed.open(all.map(identityOf)))!.entries);
    }
    return this.#opened.get(text);
  }

  #newPassphrase() {
    this.#passphrases.unshift({ passphrase: `passphrase ${this.#passphrases.length}` });
    return this.#passphrases[0];
  }

  async #newKey() {
    const key = (KEYS[this.#keys.length] ??= await keyPair()) as Awaited<
      ReturnType<typeof keyPair>
    >;
    this.#keys.unshift(key);
    return key;
  }
}

class Outage extends Error {}

function identityOf(credential: Credential) {
  return "identity" in credential
    ? credential.identity
    : passphraseIdentity(credential.passphrase, scrypt);
}

/** Those of the credentials that open a file. */
async function opening(bytes: Uint8Array, credentials: Credential[], most = Infinity) {
  const sealed = await SealedFile.from(bytes, "a copy");
  const found = [];
  for (const credential of credentials) {
    if (found.length === most || "identity" in credential !== !sealed.workFactor) continue;
    if (await sealed.open([identityOf(credential)])) found.push(credential);
  }
  return found;
}

function contentOf(entries: ReadonlyEntries | undefined) {
  const names = entries ? [...entries.names(), ...entries.removedNames()].sort() : [];
  return names.map((name) => {
    const [live, past] = [entries!.get(name), entries!.history(name)];
    if (live) return { name, now: live, past };
    const restored = new EntryTable(entries!.plaintext());
    return { name, now: { fields: restored.get(restored.restore(name))!.fields }, past };
  });
}

/** Every password that a person can get at. */
function valuesOf(entries: ReadonlyEntries | undefined) {
  const versions = contentOf(entries).flatMap(({ now, past }) => [now, ...past]);
  return new Set(versions.map(({ fields }) => fields.password));
}

export interface SetUp {
  network(folder: string): Network;
  /** For each machine, the version of tuck that it runs, if not this one. */
  versions?: (typeof import("../../mod.ts") | undefined)[];
}

/** Plays one story to its end, and throws if a promise is broken on the way. */
export async function play(story: Story, setUp: SetUp) {
  // Every save waits for the disk, unless the folder is in memory.
  const folder = await Deno.makeTempDir({ dir: "/dev/shm", prefix: "tuck-model-" })
    .catch(() => Deno.makeTempDir({ prefix: "tuck-model-" }));
  try {
    const world = new World(setUp.network(`${folder}/remote`));
    await world.begin(folder, story, setUp);
    for (const step of story.steps) await world.do(step);
    await world.quietRound();
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}
