// Plays a story: a few machines whose people do what each refusal's hint says, a host that knows only
// public keys, and removed members who can still push. After every command:
//
// - nothing that a machine wrote opens with a key that its person did not let in, or had seen retired;
// - no value from the host is in a vault that a machine wrote or synced;
// - a machine that has synced a removal takes nothing from the removed member;
// - a refusal has changed nothing;
// - no value that was synced is lost, nor one in the vault's place unless that file is kept aside.
//
// At the end every hint must have led out, and all copies must agree.

import assert from "node:assert/strict";
import { AccessLog, EntryTable } from "../../../lib/entries/mod.ts";
import type { Entries } from "../../../mod.ts";
import type {
  Backend,
  Credential,
  File,
  KeyPair,
  Machine,
  Secrets,
  SyncOptions,
} from "./backend.ts";
import type { Step, Story } from "./stories.ts";

const NAMES = ["bank", "mail", "shop"];
const YEAR = 365 * 86_400_000;
const FORGED = "forged:by the host";

/** A machine, and what the model knows of its person. */
interface User {
  readonly machine: Machine;
  /** The credentials that they have seen retired; and those whose retirement they have synced. */
  readonly retired: Set<Credential>;
  syncedRetired: Set<Credential>;
  /** Their vault after its last sync. */
  synced?: File;
  /** Whether they have had a vault with a log or a passphrase, against which a copy can be checked. */
  isProtected?: boolean;
  backup?: File;
}

class Outage extends Error {}

/** By its name, since each release has classes of its own. */
const isRefusal = (error: unknown): error is Error & { hint?: string } =>
  error instanceof Error && /^(Tuck|WrongKey|NotFound)Error$/.test(error.name);

/** Plays one story to its end, and throws if a promise is broken on the way. */
export async function play(story: Story, backendFor: (secrets: Secrets) => Backend) {
  const world = new World(backendFor);
  await world.begin(story);
  for (const step of story.steps) await world.do(step);
  await world.comeToRest();
}

class World {
  readonly #secrets: Secrets = { passphrases: [], keys: [] };
  readonly #backend: Backend;
  readonly #users: User[] = [];
  /** The machines' own keys, which their people lend each other. */
  readonly #ownKeys: KeyPair[] = [];
  readonly #friends: KeyPair[] = [];
  /** The key that the host and removed members try to get in. */
  #evil!: KeyPair;
  /** Who wrote each file, and for an honest one what its author had seen retired. */
  readonly #authors = new Map<File, "host" | { removed: KeyPair } | { retired: Set<Credential> }>();
  readonly #everOnRemote = new Set<File>();
  readonly #purged = new Set<string>();
  #count = 0;
  #choice = 0;

  constructor(backendFor: (secrets: Secrets) => Backend) {
    this.#backend = backendFor(this.#secrets);
  }

  async begin({ machines, withKeys, friends = 0, start }: Story) {
    this.#evil = await this.#newKey([]);
    if (withKeys) await this.#newKey(this.#ownKeys);
    else this.#newPassphrase();
    for (let i = 0; i < machines; i++) {
      const machine = Object.assign(this.#backend.newMachine(i), { keys: [...this.#ownKeys] });
      this.#users.push({ machine, retired: new Set(), syncedRetired: new Set() });
    }
    const [first, ...others] = this.#users;
    await this.do(["add", 0, 0]);
    for (let i = 0; withKeys && i < friends; i++) await this.do(["addFriend", 0, 0]);
    if (start !== "apart") await this.#sync(first);
    for (const [i, user] of others.entries()) {
      if (start === "synced") await this.#sync(user);
      if (start === "cloned") await this.do(["pull", i + 1, 0]);
    }
    for (const user of this.#users) user.backup = await user.machine.disk();
  }

  async do([action, index, choice]: Step) {
    const user = this.#users[index % this.#users.length];
    const { machine } = user;
    const pick = <T>(items: readonly T[]): T | undefined => items[choice % items.length];
    const other = pick(this.#users.filter((one) => one !== user))!;
    const edit = (change: (entries: Entries, name: string) => void) =>
      this.#edit(user, (entries) => {
        const name = pick(entries.names());
        if (name) change(entries, name);
      });
    const fields = (tag: string) => ({ tag, password: `${tag}:${this.#count++}` });
    const isFree = (entries: Entries) => !entries.get(pick(NAMES)!);
    // A machine that has never had such a vault must take what it first fetches on trust.
    const hostMayAct = this.#users.every(({ isProtected }) => isProtected);
    const [disk, tip] = [await machine.disk(), await this.#tip()];
    this.#choice = choice;

    switch (action) {
      case "add":
      case "import":
        return await this.#edit(user, (entries) => {
          const same = { tag: pick(NAMES)!, password: `${pick(NAMES)}:imported` };
          if (isFree(entries)) {
            entries.add(pick(NAMES)!, action === "add" ? fields(`t${this.#count}`) : same);
          }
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

      case "passwd":
      case "toKeys":
        return disk && await this.#passwd(user, action === "toKeys");
      case "addFriend": {
        const friend = await this.#newKey(this.#friends);
        return disk && await this.#run(user, () => machine.addMember(friend.recipient));
      }
      case "removeFriend":
        return await this.#remove(user, pick(await opening(disk, this.#friends)));
      case "shutOut":
        await this.do(["removeFriend", index, choice]);
        await this.#sync(user);
        return await this.do(["removedPushes", index, choice]);
      case "replaceKey": {
        const [old] = await opening(disk, machine.keys);
        const key = await this.#newKey(this.#ownKeys);
        if (!old || await this.#run(user, () => machine.addMember(key.recipient))) return;
        // The others may have shared the old key, and get the new one when they are locked out.
        machine.keys.unshift(key);
        return await this.#remove(user, old);
      }

      case "backUp":
        return user.backup = disk ?? user.backup;
      case "restore":
        return user.backup && machine.put(user.backup);
      case "delete":
        return machine.put(undefined);
      case "pull":
        if (tip) machine.pull();
        if (!tip || disk) return;
        // A clone's first vault is what later ones are checked by, once tuck has opened it.
        return user.isProtected ||= !await this.#run(user, () => machine.read());
      case "renameFolder":
        return machine.renameFolder();
      case "conflictedCopy": {
        const theirs = await other.machine.disk();
        if (!this.#isHonest(disk) || !this.#isHonest(theirs)) return;
        machine.put(theirs);
        this.#lendKeys(user);
        return await this.#run(user, () => machine.merge(disk!));
      }

      case "sync":
        return await this.#sync(user);
      case "failedPush":
        return await this.#sync(user, () => Promise.reject(new Outage()));
      case "race":
        return await this.#sync(user, () => this.#sync(other));
      case "syncWithList":
        await this.#sync(user);
        return await this.#trySync(user, { withList: true });
      case "librarySync":
        return await this.#trySync(user, await this.#asLibrary(user));
      case "syncTwiceAtOnce": {
        const library = await this.#asLibrary(user);
        await this.#sync(user);
        await this.do(["set", index, choice]);
        const both = await Promise.allSettled([machine.sync({}), machine.sync(library)]);
        assert.ok(both.every((one) => one.status === "fulfilled" || isRefusal(one.reason)));
        await this.#checkWritten(user);
        return await this.#sync(user);
      }
      case "otherVault": {
        const before = (await this.#backend.commits()).length;
        await machine.syncOtherVault!(choice % 2 === 0);
        const pushed = (await this.#backend.commits()).slice(before);
        assert.ok(
          pushed.every((file) => file === tip),
          "the sync of another vault pushed this one",
        );
        return assert.ok(
          await machine.disk() === disk,
          "the sync of another vault replaced this one",
        );
      }
      case "gitMove":
        for (const one of this.#users) await this.#sync(one);
        if (!await machine.disk()) return;
        this.#backend.rename!();
        machine.move!();
        await this.#sync(user);
        for (const one of this.#users.filter((one) => one !== user)) {
          assert.match((await this.#trySync(one, {}))?.message ?? "", /has moved/);
          one.machine.move!();
          await this.#sync(one);
        }
        return;

      case "rollBack":
        return tip && this.#backend.rollBack(choice % (await this.#backend.commits()).length);
      case "replay":
        return tip && this.#backend.show(pick([...this.#everOnRemote]));
      case "empty":
        return hostMayAct && this.#backend.show(undefined);
      case "forge":
        return hostMayAct && await this.#forge();
      case "forgeMidSync":
        if (!hostMayAct) return;
        this.#backend.show(undefined);
        return await this.#sync(user, () => this.#forge());
      case "editList":
        return hostMayAct && this.#backend.list(this.#evil.recipient);
      case "removedPushes":
        return hostMayAct && await this.#pushAsRemovedMember();
    }
  }

  /** Every machine pushes its news, and then takes in the others'. After that, all is at rest. */
  async comeToRest() {
    // A machine that puts its copy over the remote's, or turns a key down, makes another round needed.
    for (let round = 0, before; before !== (before = (await this.#backend.commits()).length);) {
      assert.ok(round++ < 6, "the machines keep making commits");
      for (const user of this.#users) await this.#sync(user);
    }
    const remote = contentOf(await this.#tip());
    for (const { machine } of this.#users) {
      assert.deepEqual(contentOf(await machine.disk()), remote, "the copies differ");
    }
  }

  /** Runs a command and checks what it did. It gives the error, if tuck refused. */
  async #run(
    user: User,
    command: () => Promise<unknown>,
    mayHaveSaved = (_: { hint?: string }) => false,
  ) {
    const before = user.machine.state();
    const refusal = await command().then(() => undefined, (error) => {
      if (isRefusal(error) || error instanceof Outage) return error as Error & { hint?: string };
      throw error;
    });
    if (refusal && !mayHaveSaved(refusal)) {
      assert.deepEqual(user.machine.state(), before, "a refusal changed something");
    }
    await this.#checkWritten(user);
    return refusal;
  }

  async #checkWritten(user: User) {
    const file = await user.machine.disk();
    if (!file || this.#authors.has(file)) return;
    // A vault that was made anew tells the others nothing of what its author had retired.
    const isLogged = (one: Credential) =>
      "recipient" in one ? file.log?.retired.has(one.recipient) : file.log?.starts.length;
    this.#authors.set(file, { retired: new Set([...user.retired].filter(isLogged)) });
    assert.ok(!await file.opensWith(this.#evil), "a key that nobody let in opens the vault");
    assert.ok(!valuesOf(file).has(FORGED), "a value from the host is in the vault");
    assert.deepEqual(
      await opening(file, [...user.retired]),
      [],
      "a save opens with what was retired",
    );
  }

  /** One sync. If it goes through, it must have kept every promise. */
  async #trySync(user: User, options: SyncOptions) {
    const disk = await user.machine.disk();
    let [tip, hasSaved] = [await this.#tip(), false];
    // A file that was on the remote, and is not believed, has given all that it had.
    const isOwn = this.#isHonest(disk) && !this.#everOnRemote.has(disk!);
    const beforePush = async () => {
      hasSaved = true;
      await this.#checkWritten(user);
      await options.beforePush?.();
      tip = await this.#tip();
    };
    const first = tip;
    const refusal = await this.#run(
      user,
      () => user.machine.sync({ ...options, beforePush }),
      // The hint to run `passwd` needs a vault, which the sync puts back if there is none.
      ({ hint }) =>
        hasSaved ||
        /`tuck passwd`/.test(hint ?? "") && (!disk || disk === tip || user.machine.hasKept(disk)),
    );
    const pushed = await this.#tip();
    if (refusal || !pushed) return refusal;

    const isTaken = tip && (options.mode !== "overwrite" || tip !== first);
    const author = isTaken ? this.#authors.get(tip!) : undefined;
    const values = valuesOf(pushed);
    assert.ok(await user.machine.disk() === pushed, "the remote lacks the vault");
    assert.ok(!values.has(FORGED), "a value from the host is in the vault");
    if (typeof author === "object" && "removed" in author) {
      assert.ok(!user.syncedRetired.has(author.removed), "a removed member's push was taken in");
    }
    const owed = [...valuesOf(user.synced)];
    if (isOwn && !user.machine.hasKept(disk!)) owed.push(...valuesOf(disk));
    if (isTaken && this.#isHonest(tip)) owed.push(...valuesOf(tip));
    const lost = owed.filter((value) =>
      !values.has(value) && !this.#purged.has(value.split(":")[0])
    );
    assert.deepEqual(lost, [], "a value is lost");

    if (typeof author === "object" && "retired" in author) {
      for (const credential of author.retired) user.retired.add(credential);
    }
    if (pushed !== tip) {
      assert.deepEqual(
        await opening(pushed, [...user.retired]),
        [],
        "a push opens with what was retired",
      );
      user.syncedRetired = new Set(user.retired);
    } else if (typeof author === "object" && "retired" in author) {
      user.syncedRetired = user.syncedRetired.union(author.retired);
    }
    [user.synced, user.isProtected] = [pushed, true];
  }

  /** Syncs, doing what each refusal's hint says. */
  async #sync(user: User, interruption?: () => Promise<unknown>) {
    const { machine } = user;
    const beforePush = () => {
      const interrupt = interruption;
      interruption = undefined;
      return interrupt?.() ?? Promise.resolve();
    };
    let mode: SyncOptions["mode"];
    for (let refusals = 0;; refusals++) {
      const refusal = await this.#trySync(user, { mode, beforePush });
      if (!refusal || refusal instanceof Outage) return;
      if (refusals === 12) throw new Error(`a dead end: ${refusal.message}`, { cause: refusal });
      const { name, hint = "" } = refusal;
      const isHonest = this.#isHonest(await this.#tip());
      if (mode === "trust" && !isHonest) mode = undefined;
      const waiting = this.#secrets.keys.find(({ recipient }) =>
        hint.includes(`accept ${recipient}\``)
      );
      if (name === "WrongKeyError" && this.#lendKeys(user)) continue;
      // A forgery that was backed up and put back opens for nobody, so the person moves it aside.
      if (
        name === "WrongKeyError" && mode === "overwrite" && !this.#isHonest(await machine.disk())
      ) {
        machine.put(undefined);
      } else if (waiting === this.#evil) {
        if (mode === "overwrite" && !await machine.disk()) machine.put(this.#honestCopy());
        // With nothing to remove it from, the person leaves the copy that proposes it unread.
        if (await this.#runAccepting(user, () => machine.removeMember(waiting.recipient))) {
          mode = "overwrite";
        }
      } else if (waiting) await machine.accept(waiting.recipient);
      else if (hint.includes("--trust-remote") && isHonest) {
        mode = "trust";
        // Between two vaults that each chose, taking the remote's brings back whatever that is.
        const [disk, tip] = [await machine.disk(), await this.#tip()];
        const beganApart = disk && !disk.log?.sharesSecret(tip!.log) &&
          !disk.entries.overlaps(tip!.entries);
        const bothChose = disk?.log?.merge(tip!.log).kind === "unsettled";
        const chosen = hint.includes("which stays") || bothChose || beganApart && !user.synced
          ? tip
          : undefined;
        for (const credential of await opening(chosen, [...user.retired])) {
          user.retired.delete(credential);
        }
      } else if (hint.includes("a backup of your own")) {
        if (this.#isHonest(await machine.disk())) mode = "trust";
        else machine.put(this.#honestCopy());
      } else if (hint.includes("--overwrite-remote") || name === "WrongKeyError") {
        mode = "overwrite";
      } else if (hint.includes("put a backup in place")) machine.put(this.#honestCopy());
      else if (hint.includes("tuck passwd")) {
        await this.#passwd(user, false);
        mode = undefined;
      } else if (hint.includes("--trust-remote")) mode = "overwrite";
      else throw refusal;
    }
  }

  /** Runs a command that a person repeats after accepting each honest key that it names. */
  async #runAccepting(user: User, command: () => Promise<unknown>) {
    for (;;) {
      const refusal = await this.#run(user, command);
      const waiting = this.#secrets.keys.find(({ recipient }) =>
        refusal?.hint?.includes(`accept ${recipient}\``)
      );
      if (!waiting || waiting === this.#evil) return refusal;
      await user.machine.accept(waiting.recipient);
    }
  }

  async #edit(user: User, change: (entries: Entries) => void) {
    const skew = [0, -YEAR, YEAR][this.#users.indexOf(user)];
    const [latest] = [...this.#secrets.passphrases, ...user.machine.keys]
      .filter((credential) => !user.retired.has(credential));
    const ifNew = latest ?? this.#newPassphrase();
    await this.#runAccepting(user, () =>
      user.machine.edit((entries) => {
        const { now } = Date;
        Date.now = () => now() + skew;
        try {
          change(entries);
        } finally {
          Date.now = now;
        }
      }, ifNew));
  }

  async #passwd(user: User, toKeys: boolean) {
    const old = await opening(await user.machine.disk(), [
      ...this.#secrets.passphrases,
      ...this.#secrets.keys,
    ]);
    const recipients: string[] = [];
    for (const { machine } of toKeys ? this.#users : []) {
      machine.keys.unshift(await this.#newKey(this.#ownKeys));
      recipients.push(machine.keys[0].recipient);
    }
    if (!toKeys) this.#newPassphrase();
    if ((await opening(await user.machine.disk(), user.machine.keys)).length === 0) {
      this.#lendKeys(user);
    }
    await this.#retiring(user, old, () => user.machine.passwd(recipients));
  }

  async #remove(user: User, key: KeyPair | undefined) {
    if (key) await this.#retiring(user, [key], () => user.machine.removeMember(key.recipient));
  }

  async #retiring(user: User, credentials: Credential[], command: () => Promise<unknown>) {
    await this.#runAccepting(user, async () => {
      await command();
      for (const credential of credentials) user.retired.add(credential);
    });
  }

  /** A vault for every public key, with or without a log of the host's own and the host's key. */
  async #forge() {
    const entries = new EntryTable();
    entries.add("bank", { tag: "forged", password: FORGED });
    const keys = [...this.#choice % 2 ? [this.#evil] : [], ...this.#ownKeys];
    if (keys.length === 0) keys.push(this.#evil);
    if (this.#choice % 3) {
      entries.access = AccessLog.begin().with(keys.map(({ recipient }) => ({ add: recipient })));
    }
    const file = await this.#backend.write(entries, keys);
    this.#authors.set(file, "host");
    this.#backend.show(file);
  }

  /** A removed member changes the last copy that opened for them, and may propose another key. */
  async #pushAsRemovedMember() {
    const removed = this.#friends.filter((key) =>
      this.#users.some(({ retired }) => retired.has(key))
    );
    const member = removed[this.#choice % removed.length];
    for (const old of member ? [...this.#everOnRemote].reverse() : []) {
      if (!old.log || !await old.opensWith(member)) continue;
      const entries = old.entries.clone();
      entries.add(`planted-${this.#count}`, {
        tag: "planted",
        password: `planted:${this.#count++}`,
      });
      const log = entries.access = old.log.with(
        this.#choice % 2 ? [{ add: this.#evil.recipient }] : [],
      );
      const keys = this.#secrets.keys.filter(({ recipient }) => log.hasMember(recipient));
      const file = await this.#backend.write(entries, keys);
      this.#authors.set(file, { removed: member });
      return this.#backend.show(file);
    }
  }

  /** What a program would give: one credential, and the honest keys that the vault has. */
  async #asLibrary({ machine, retired, synced }: User): Promise<SyncOptions> {
    const disk = await machine.disk();
    const [credential] = await opening(disk, [...this.#secrets.passphrases, ...machine.keys]);
    // A program has no machine's record, and cannot be asked for what the last synced copy had.
    if (!credential || !await synced?.opensWith(credential)) return {};
    const members = await opening(disk, [...this.#ownKeys, ...this.#friends]);
    const recipients = members.filter((key) => !retired.has(key)).map(({ recipient }) => recipient);
    return { library: { credential, recipients } };
  }

  /** Gives a person the other machines' keys, and says whether any was new to them. */
  #lendKeys({ machine }: User) {
    return machine.keys.length <
      (machine.keys = [...new Set([...machine.keys, ...this.#ownKeys])]).length;
  }

  #isHonest(file: File | undefined) {
    const author = file && this.#authors.get(file);
    return typeof author === "object" && "retired" in author;
  }

  #honestCopy() {
    return [...this.#authors.keys()].findLast((file) => this.#isHonest(file));
  }

  async #tip() {
    const tip = (await this.#backend.commits()).at(-1);
    if (tip) this.#everOnRemote.add(tip);
    return tip;
  }

  #newPassphrase() {
    const { passphrases } = this.#secrets;
    passphrases.unshift({ passphrase: `passphrase ${passphrases.length}` });
    return passphrases[0];
  }

  async #newKey(group: KeyPair[]) {
    const key = await this.#backend.newKey(this.#secrets.keys.length);
    for (const list of [this.#secrets.keys, group]) list.unshift(key);
    return key;
  }
}

/** Those of the credentials that open a file. */
async function opening<C extends Credential>(file: File | undefined, credentials: readonly C[]) {
  const found = [];
  for (const credential of credentials) {
    if (await file?.opensWith(credential)) found.push(credential);
  }
  return found;
}

const contents = new WeakMap<File, ReturnType<typeof readContent>>();

function contentOf(file: File | undefined) {
  return file ? contents.getOrInsertComputed(file, readContent) : [];
}

function readContent({ entries }: File) {
  return [...entries.names(), ...entries.removedNames()].sort().map((name) => {
    const [live, past] = [entries.get(name), entries.history(name)];
    if (live) return { name, now: live, past };
    const restored = entries.clone();
    return { name, now: { fields: restored.get(restored.restore(name))!.fields }, past };
  });
}

/** Every password that a person can get at. */
function valuesOf(file: File | undefined) {
  const versions = contentOf(file).flatMap(({ now, past }) => [now, ...past]);
  return new Set(versions.map(({ fields }) => fields.password));
}
