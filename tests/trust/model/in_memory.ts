// A backend without encryption, files or git: `lib/trust` with the least that can stand for `vault`.

import { TuckError, WrongKeyError } from "../../../lib/base/mod.ts";
import { EntryTable } from "../../../lib/entries/mod.ts";
import * as trust from "../../../lib/trust/mod.ts";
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

let fileCount = 0;

class PlainFile implements File {
  readonly digest = `file ${fileCount++}`;
  readonly log;

  constructor(
    readonly entries: EntryTable,
    readonly passphrase?: string,
    readonly keys: string[] = [],
  ) {
    this.log = entries.access;
  }

  opensWith(credential: Credential) {
    return Promise.resolve(
      "passphrase" in credential
        ? credential.passphrase === this.passphrase
        : this.keys.includes(credential.recipient),
    );
  }
}

type Commit = { parent?: Commit; file?: PlainFile };
const lineOf = (tip?: Commit): Commit[] => tip ? [...lineOf(tip.parent), tip] : [];
const keyOf = (text: string) => ({ text, stanzaType: "X25519" });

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

interface Remote {
  tip?: Commit;
  listed: string[];
}

class PlainMachine implements Machine {
  keys: KeyPair[] = [];
  #disk?: PlainFile;
  #head?: Commit;
  /** The files that git has, and the last that this clone committed or else its first. */
  readonly #inGit = new Set<PlainFile | undefined>();
  #beforePulls?: PlainFile;
  #ofMachine?: trust.Knowledge;
  #ofClone?: trust.Knowledge;
  #synced?: PlainFile;
  readonly #ofOldPaths: trust.Knowledge[] = [];
  #run: SyncOptions = {};

  constructor(private readonly remote: Remote, private readonly secrets: Secrets) {}

  disk = () => Promise.resolve(this.#disk);
  put = (file: File | undefined) => void (this.#disk = file as PlainFile);
  state = () => [this.#disk?.digest, this.#head?.file?.digest, this.#ofMachine, this.#ofClone];

  pull() {
    if (this.#disk !== this.#head?.file) return;
    this.#fetch();
    this.#head = this.remote.tip;
    this.#disk = this.#head?.file;
    this.#beforePulls ??= this.#disk;
  }

  renameFolder() {
    if (this.#ofMachine) this.#ofOldPaths.push(this.#ofMachine);
    this.#ofMachine = undefined;
  }

  edit(change: (entries: Entries) => void, ifNew: Credential) {
    return this.#command((facts) => {
      const entries = facts.disk?.entries.clone() ?? new EntryTable();
      change(entries);
      if (!entries.changed) return undefined;
      const encryption = "passphrase" in ifNew ? toPassphrase(ifNew) : toKeys([ifNew.recipient]);
      return trust.decideSave(facts, entries, encryption);
    });
  }

  merge = (file: File) =>
    this.#command((facts) => trust.decideMerge(facts, this.#open(file as PlainFile, facts.known)));

  passwd(recipients: string[]) {
    const to = recipients.length > 0
      ? toKeys(recipients)
      : toPassphrase(this.secrets.passphrases[0]);
    return this.#command((facts) => trust.decideRekeying(facts, to, [facts.disk.digest]));
  }

  addMember = (key: string) => this.#command((facts) => trust.decideAdding(facts, [keyOf(key)]));

  removeMember = (key: string) =>
    this.#command((facts) => {
      if (!facts.disk) throw new TuckError("there is no vault");
      return trust.decideRemoving(facts, [key], [facts.disk.digest]);
    });

  accept(key: string) {
    const old = this.#ofMachine ?? trust.NOTHING_KNOWN;
    this.#ofMachine = { ...old, accepted: [...old.accepted, key] };
    return Promise.resolve();
  }

  async sync({ beforePush, ...options }: SyncOptions) {
    for (let mode = options.mode ?? "check";; mode = "check") {
      const tip = this.#fetch();
      const plan = await this.#command((facts) => this.#decideSync(facts, tip, mode), {
        ...options,
        mode,
      });
      if (!plan) return;
      const file = this.#synced = this.#disk!;
      this.#ofClone ??= trust.NOTHING_KNOWN;
      this.#record((known) => trust.afterMerge(known, plan.shown, file.digest), options);
      this.#inGit.add(file);
      this.#head = file === tip?.file ? tip : { parent: tip, file };
      if (this.#head !== tip) {
        this.#beforePulls = file;
        await beforePush?.();
        beforePush = undefined;
        if (this.remote.tip !== tip) continue;
        this.remote.tip = this.#head;
      }
      return this.#record((known) => trust.afterPush(known, plan.log), options);
    }
  }

  #decideSync(facts: trust.Facts, tip: Commit | undefined, mode: trust.SyncMode) {
    const theirs = mode === "overwrite" ? undefined : tip?.file;
    const isPassedOver = !theirs ||
      !this.#opens(theirs) && trust.diskHoldsAllOf(facts, theirs.digest);
    const copyOf = (file: PlainFile) => ({ ...this.#open(file, facts.known), isInGit: true });
    const remote = isPassedOver
      ? undefined
      : theirs === this.#disk && facts.disk
      ? facts.disk
      : copyOf(theirs);
    const past = [this.#synced ?? this.#beforePulls, this.#head?.file].filter((file) => !!file);
    const earlier = [...new Set(past)].filter((file) =>
      file !== this.#disk && file !== theirs && !trust.diskHoldsAllOf(facts, file.digest) &&
      this.#opens(file)
    ).map(copyOf);
    if (!facts.disk && !remote && earlier.length === 0 && mode !== "overwrite") return undefined;
    const base = lineOf(tip).findLast((commit) => lineOf(this.#head).includes(commit));
    const remoteHasMoved = base?.file !== tip?.file;
    return trust.decideSync({ ...facts, mode, remote, earlier, remoteHasMoved });
  }

  /** Gathers, decides as for a script, and carries out. */
  // deno-lint-ignore require-await
  async #command<P extends trust.Plan>(
    decide: (facts: trust.VaultFacts) => trust.Decision<P> | undefined,
    options: SyncOptions = {},
  ) {
    this.#run = options;
    const answers = new Map<string, number>();
    const facts = { ...this.#gather(), answers } as trust.VaultFacts;
    let decision = decide(facts);
    for (; decision?.kind === "ask"; decision = decide(facts)) {
      if (decision.assumed === undefined) throw decision.refusal.error;
      answers.set(decision.id, decision.assumed);
    }
    if (decision?.kind === "refuse") throw decision.error;
    if (!decision) return undefined;

    const [plan, before] = [decision, this.#disk];
    const { encryption, log } = plan;
    const entries = plan.entries.clone();
    if (log) entries.access = log;
    const file = (plan.reuse as { file?: PlainFile })?.file ??
      (encryption.kind === "passphrase"
        ? new PlainFile(entries.clone(), encryption.passphrase)
        : new PlainFile(
          entries.clone(),
          undefined,
          encryption.recipients.map(({ text }) => text!),
        ));
    this.#disk = file;
    if (log) this.#ofClone ??= trust.NOTHING_KNOWN;
    this.#record((known) => trust.afterSave(known, plan, file.digest, before?.digest), options);
    return plan;
  }

  #gather(): Omit<trust.Facts, "answers"> {
    const { library, withList, mode } = this.#run;
    const isReplaceable = mode && !library && this.#disk && !this.#opens(this.#disk) &&
      this.#disk === this.#head?.file;
    const ofMachine = library ? undefined : this.#ofMachine;
    const known = trust.combine(
      ofMachine ?? trust.NOTHING_KNOWN,
      this.#ofClone ?? trust.NOTHING_KNOWN,
    );
    const listedByRemote = withList ? this.remote.listed : [];
    const isInGit = this.#inGit.has(this.#disk);
    const isFirstUse = !library && !ofMachine;
    const first = isInGit && this.#disk?.keys.length && this.#beforePulls !== this.#disk &&
      (isFirstUse || known.logs.length === 0 && !this.#ofClone) && this.#beforePulls;
    return {
      known,
      caller: {
        ownKeys: this.#ownKeys().map(keyOf),
        listed: (library?.recipients ?? listedByRemote).map(keyOf),
        listedByRemote,
        isLibrary: !!library,
      },
      disk: !this.#disk || isReplaceable
        ? undefined
        : { ...this.#open(this.#disk, known), isInGit },
      beforePulls: !first || !this.#opens(first)
        ? undefined
        : first.passphrase
        ? "passphrase"
        : this.#open(first, known),
      otherRecords: isFirstUse ? this.#ofOldPaths : undefined,
      recordPaths: [],
    };
  }

  #record(change: (known: trust.Knowledge) => trust.Knowledge, { library }: SyncOptions) {
    if (!library) this.#ofMachine = change(this.#ofMachine ?? trust.NOTHING_KNOWN);
    if (this.#ofClone) this.#ofClone = { ...change(this.#ofClone), accepted: [] };
  }

  #fetch() {
    for (const { file } of lineOf(this.remote.tip)) this.#inGit.add(file);
    return this.remote.tip;
  }

  #ownKeys() {
    const { credential } = this.#run.library ?? {};
    return (credential ? [credential] : this.keys).flatMap((k) =>
      "recipient" in k ? k.recipient : []
    );
  }

  #opens({ passphrase, keys }: PlainFile) {
    const { credential } = this.#run.library ?? {};
    if (passphrase === undefined) return this.#ownKeys().some((key) => keys.includes(key));
    return !credential || "passphrase" in credential && credential.passphrase === passphrase;
  }

  #open(file: PlainFile, { written }: trust.Knowledge): trust.Copy & { file: PlainFile } {
    if (!this.#opens(file)) throw new WrongKeyError("none of the keys opens it");
    const { digest, entries, log, passphrase, keys } = file;
    const header = passphrase !== undefined ? toPassphrase({ passphrase }) : {
      kind: "keys" as const,
      stanzaTypes: keys.map(() => "X25519"),
      ownKeys: this.#ownKeys().filter((key) => keys.includes(key)).map(keyOf),
      writtenTo: written?.digest === digest ? written.keys.map(keyOf) : [],
    };
    return { label: digest, digest, header, entries, log, isInGit: false, file };
  }
}

const toKeys = (keys: string[]) => ({ kind: "keys", recipients: keys.map(keyOf) } as const);
const toPassphrase = ({ passphrase }: { passphrase: string }) =>
  ({ kind: "passphrase", passphrase, workFactor: 1 }) as const;
