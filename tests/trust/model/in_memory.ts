// A backend without encryption, files or git. The real gathering, deciding, saving and syncing run
// on a place, a keyring and a transport that live in memory.

import { TuckError, WrongKeyError } from "../../../lib/base/mod.ts";
import type { EntryTable } from "../../../lib/entries/mod.ts";
import { syncFile } from "../../../lib/sync/mod.ts";
import { Gatherer } from "../../../lib/vault/gather.ts";
import { addMembers, rekey, removeMembers } from "../../../lib/vault/members.ts";
import { mergeFile } from "../../../lib/vault/merging/merging.ts";
import { Records } from "../../../lib/vault/records/records.ts";
import { VaultWriter } from "../../../lib/vault/writer.ts";
import type { Entries } from "../../../mod.ts";
import {
  type Backend,
  type Credential,
  type File,
  type KeyPair,
  type Machine,
  scriptWith,
  type Secrets,
  type SyncOptions,
} from "./backend.ts";

const keyOf = (text: string) => ({ text, stanzaType: "X25519" });
const toKeys = (keys: string[]) => ({ kind: "keys", recipients: keys.map(keyOf) } as const);
const toPassphrase = ({ passphrase }: { passphrase: string }) =>
  ({ kind: "passphrase", passphrase, workFactor: 1 }) as const;

const byBytes = new WeakMap<Uint8Array, PlainFile>();
let fileCount = 0;

/** Stands for a sealed file. Its name is also its bytes, its digest and its blob. */
class PlainFile implements File {
  readonly label = `file ${fileCount++}`;
  readonly bytes = new TextEncoder().encode(this.label);
  readonly log;
  readonly to;
  readonly header;

  constructor(
    readonly entries: EntryTable,
    readonly passphrase?: string,
    readonly keys: string[] = [],
  ) {
    this.log = entries.access;
    this.header = keys;
    this.to = passphrase === undefined
      ? { kind: "keys", stanzaTypes: keys.map(() => "X25519") }
      : { kind: "passphrase", workFactor: 1 };
    byBytes.set(this.bytes, this);
  }

  digest = () => Promise.resolve(this.label);
  named = () => this;
  opened = () => ({ sealed: this, entries: this.entries, passphrase: this.passphrase });
  opensWith = (credential: Credential) =>
    Promise.resolve(
      "passphrase" in credential
        ? credential.passphrase === this.passphrase
        : this.keys.includes(credential.recipient),
    );
}

/** Stands for a keyring. Without a `passphrase` of its own, it knows every one if it may ask. */
function keyringOf(own: string[], listed: string[], given: { passphrase?: string; asks: boolean }) {
  const refusal = () => new WrongKeyError("none of the keys opens it", { hint: "" });
  return {
    hasSecretKeys: own.length > 0,
    listPath: given.asks && listed.length > 0 ? "keys.txt" : undefined,
    listed: () => Promise.resolve(listed.map(keyOf)),
    ownKeys: (header = own) => Promise.resolve(own.filter((k) => header.includes(k)).map(keyOf)),
    tryOpen(file: PlainFile) {
      const opens = file.passphrase === undefined
        ? own.some((key) => file.keys.includes(key))
        : given.asks || given.passphrase === file.passphrase;
      return Promise.resolve(opens ? file.opened() : undefined);
    },
    seal(entries: EntryTable, to) {
      const keys = to.recipients?.map(({ text }) => text);
      return Promise.resolve(new PlainFile(entries.clone(), to.passphrase, keys).opened());
    },
    refusal,
    deriveAhead() {},
  };
}

/** Stands for a folder of records. */
class Shelf {
  readonly records = new Map();
  readonly #notes = new Map();

  storeFor(vault: string) {
    const { records } = this;
    return {
      vault,
      path: vault,
      read: () => Promise.resolve(records.get(vault)),
      readOthers: () => Promise.resolve([...records].flatMap(([v, one]) => v === vault ? [] : one)),
      change: (change) => Promise.resolve(void records.set(vault, change(records.get(vault)))),
      remove: (other = vault) => Promise.resolve(void records.delete(other)),
      isWritable: () => Promise.resolve(true),
      readNotes: () => Promise.resolve(this.#notes.get(vault) ?? {}),
      readOtherNotes: () => Promise.resolve([]),
      note: (notes) =>
        Promise.resolve(void this.#notes.set(vault, { ...this.#notes.get(vault), ...notes })),
    };
  }
}

type Commit = { parent?: Commit; file?: PlainFile };
const lineOf = (tip?: Commit): Commit[] => tip ? [...lineOf(tip.parent), tip] : [];
const baseOf = (a?: Commit, b?: Commit) => lineOf(a).findLast((one) => lineOf(b).includes(one));

interface Remote {
  tip?: Commit;
  listed: string[];
}

export function inMemory(secrets: Secrets): Backend {
  const remote: Remote = { listed: [] };
  return {
    newKey: (index) => Promise.resolve({ identity: `secret${index}`, recipient: `key${index}` }),
    newMachine: () => new PlainMachine(remote, secrets),
    commits: () => Promise.resolve(lineOf(remote.tip).map(({ file }) => file)),
    write(entries, to) {
      const keys = to.flatMap((one) => "recipient" in one ? one.recipient : []);
      const passphrase = "passphrase" in to[0] ? to[0].passphrase : undefined;
      return Promise.resolve(new PlainFile(entries.clone(), passphrase, keys));
    },
    show: (file) => remote.tip = file ? { parent: remote.tip, file: file as PlainFile } : {},
    rollBack: (index) => remote.tip = lineOf(remote.tip)[index],
    list: (recipient) => remote.listed = [recipient],
  };
}

class PlainMachine implements Machine {
  keys: KeyPair[] = [];
  #disk?: PlainFile;
  #path = "vault.age";
  /** Each commit that the branch has been at, the latest first. The remote has had them all. */
  readonly #reflog: (Commit | undefined)[] = [];
  readonly #blobs = new Map<string, PlainFile>();
  readonly #kept = new Set<File>();
  readonly #ofMachine = new Shelf();
  readonly #ofClone = new Shelf();

  constructor(private readonly remote: Remote, private readonly secrets: Secrets) {}

  disk = () => Promise.resolve(this.#disk);
  put = (file: File | undefined) => void (this.#disk = file as PlainFile);
  hasKept = (file: File) => this.#kept.has(file);
  renameFolder = () => void (this.#path = `renamed/${this.#path}`);
  state = () => [
    this.#disk?.label,
    this.#head?.file?.label,
    ...[this.#ofMachine, this.#ofClone].map(({ records }) => [...records]),
  ];

  pull() {
    if (this.#disk !== this.#head?.file) return;
    this.#reflog.unshift(this.remote.tip);
    this.#disk = this.#head?.file;
  }

  read = () => this.#open();

  async edit(change: (entries: Entries) => void, ifNew: Credential) {
    const to = "passphrase" in ifNew ? toPassphrase(ifNew) : toKeys([ifNew.recipient]);
    return (await this.#open({}, to)).update(change);
  }

  async passwd(recipients: string[]) {
    const to = recipients.length > 0
      ? toKeys(recipients)
      : toPassphrase(this.secrets.passphrases[0]);
    if (!this.#disk) throw new TuckError("there is no vault");
    return rekey(await this.#open(), to);
  }

  merge = async (file: File) => mergeFile(await this.#open(), file as never);
  addMember = async (key: string) => addMembers(await this.#open(), [keyOf(key) as never]);
  removeMember = async (key: string) => removeMembers(await this.#open(), [key]);
  accept = (key: string) => this.#place(false).records.accept(key);

  async sync(options: SyncOptions) {
    const { mode, beforePush } = options;
    const flags = { trustRemote: mode === "trust", overwriteRemote: mode === "overwrite" };
    const vault = await this.#open({ ...options, mode: mode ?? "check" });
    return syncFile(vault, this.#transport(beforePush) as never, flags);
  }

  get #head() {
    return this.#reflog[0];
  }

  async #open({ library, withList, mode }: SyncOptions = {}, ifNew?) {
    const given = library ? [library.credential] : this.keys;
    const keyring = keyringOf(
      given.flatMap((one) => "recipient" in one ? one.recipient : []),
      library?.recipients ?? (withList ? this.remote.listed : []),
      { ...library?.credential, asks: !library },
    );
    const person = library ? undefined : scriptWith(this.secrets);
    const gatherer = new Gatherer(
      this.#place(!!library) as never,
      keyring as never,
      person as never,
    );
    const sealed = this.#disk;
    const opened = sealed && await keyring.tryOpen(sealed);
    const isReplaceable = mode && !library && sealed === this.#head?.file;
    if (sealed && !opened && !isReplaceable) throw keyring.refusal();
    const start = { opened, replaceable: opened ? undefined : sealed, ifNew };
    const writer = new VaultWriter(gatherer, start as never);
    await writer.inspect();
    return writer;
  }

  #place(isLibrary: boolean) {
    const blobsIn = (commits: (Commit | undefined)[]) =>
      Promise.resolve([...new Set(commits.flatMap((one) => this.#blobOf(one?.file) ?? []))]);
    const records = new Records(isLibrary ? undefined : this.#ofMachine.storeFor(this.#path));
    records.addClone(this.#ofClone.storeFor("vault.age"), () => Promise.resolve(true));
    return {
      path: this.#path,
      records,
      findClone() {},
      clone: {
        read: (blob: string) => Promise.resolve(this.#blobs.get(blob)),
        keep: (file: PlainFile) => (this.#kept.add(file), file.label),
        latestBlobs: () => blobsIn([this.#head]),
        pastBlobs: () => blobsIn(this.#reflog),
      },
      read: () => Promise.resolve(this.#disk),
      holds: (bytes: Uint8Array) => Promise.resolve(bytes === this.#disk?.bytes),
      lock: () =>
        Promise.resolve({
          replace: (bytes: Uint8Array) => this.#disk = byBytes.get(bytes),
          [Symbol.dispose]() {},
        }),
      isInClone: () => Promise.resolve(true),
    };
  }

  #transport(beforePush?: () => Promise<unknown>) {
    let [fetched, outgoing]: (Commit | undefined)[] = [];
    const fetch = () => {
      const { file } = (fetched = this.remote.tip) ?? {};
      return Promise.resolve({
        label: "the remote's vault",
        blob: this.#blobOf(file),
        baseBlob: this.#blobOf(baseOf(fetched, this.#head)?.file),
        ourBlob: this.#blobOf(this.#head?.file),
        read: () => Promise.resolve(file),
      });
    };
    return {
      hold: () => ({ [Symbol.dispose]() {} }),
      fetch,
      fetchIfMoved: () => this.remote.tip === fetched ? Promise.resolve() : fetch(),
      store: (bytes: Uint8Array) => this.#blobOf(byBytes.get(bytes)),
      commit: (blob?: string) => {
        const file = this.#blobs.get(blob!) ?? fetched?.file;
        outgoing = file === fetched?.file ? fetched : { parent: fetched, file };
        return outgoing !== fetched;
      },
      push: async () => {
        const interrupt = beforePush;
        beforePush = undefined;
        await interrupt?.();
        if (this.remote.tip !== fetched) throw new TuckError("the remote has moved");
        this.remote.tip = outgoing;
      },
      follow: () => (this.#reflog.unshift(outgoing), []),
    };
  }

  #blobOf(file: PlainFile | undefined) {
    if (file) this.#blobs.set(file.label, file);
    return file?.label;
  }
}
