// A backend of real files, real encryption and real git.

import assert from "node:assert/strict";
import { encrypt, passphraseIdentity, passphraseRecipient, Scrypt } from "../../../lib/age/mod.ts";
import { SealedFile } from "../../../lib/vault/sealed_file.ts";
import type { Entries } from "../../../mod.ts";
import { keyPair } from "../../support/age.ts";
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
import type { Version } from "./versions.ts";

const KEYS: KeyPair[] = [];
const scrypt = new Scrypt();
const NAMED = ["-c", "user.name=test", "-c", "user.email=test@localhost"];

type RealFile = File & { bytes: Uint8Array };

function tryGit(folder: string, ...args: string[]) {
  return new Deno.Command("git", { args: ["-C", folder, ...NAMED, ...args] }).outputSync();
}

function git(folder: string, ...args: string[]) {
  const { success, stdout, stderr } = tryGit(folder, ...args);
  assert.ok(success, new TextDecoder().decode(stderr));
  return new TextDecoder().decode(stdout).trim();
}

function read(path: string) {
  try {
    return Deno.readFileSync(path);
  } catch {
    return undefined;
  }
}

function identityOf(credential: Credential) {
  return "identity" in credential
    ? credential.identity
    : passphraseIdentity(credential.passphrase, scrypt);
}

function clone(folder: string, remote: string) {
  Deno.mkdirSync(folder);
  git(folder, "init", "-b", "main");
  git(folder, "remote", "add", "origin", remote);
  git(folder, "config", "commit.gpgsign", "false");
}

/** @param versions For each machine in turn, the version of tuck that it runs. */
export function onGit(folder: string, secrets: Secrets, versions: Version[]): Backend {
  const [remote, host] = [`${folder}/remote`, `${folder}/host`];
  git(folder, "init", "--bare", "-b", "main", remote);
  clone(host, remote);
  const names = ["vault.age"];
  const files = new Map<string, RealFile>();
  const byCommit = new Map<string, RealFile | undefined>();
  const hashes = () =>
    git(remote, "rev-list", "--all", "--first-parent", "--reverse").split("\n").filter(Boolean);

  async function fileOf(bytes: Uint8Array | undefined) {
    if (!bytes) return undefined;
    const text = new TextDecoder().decode(bytes);
    if (!files.has(text)) {
      const sealed = await SealedFile.from(bytes, "a copy");
      const all = sealed.to.kind === "passphrase" ? secrets.passphrases : secrets.keys;
      const { entries } = (await sealed.open(all.map(identityOf)))!;
      const opensWith = async (one: Credential) =>
        (all as Credential[]).includes(one) && await sealed.open([identityOf(one)]) !== undefined;
      files.set(text, { bytes, entries, log: entries.access, opensWith });
    }
    return files.get(text);
  }

  function commit(name: string, content: Uint8Array) {
    if (tryGit(host, "fetch", "origin", "main").success) git(host, "reset", "--hard", "FETCH_HEAD");
    Deno.writeFileSync(`${host}/${name}`, content);
    git(host, "add", name);
    git(host, "commit", "--allow-empty", "-m", "by the host");
    git(host, "push", "--force", "origin", "main");
  }

  return {
    newKey: async (index) => KEYS[index] ??= await keyPair(),
    newMachine(index) {
      clone(`${folder}/${index}`, remote);
      const version = versions[index % versions.length];
      return new RealMachine(`${folder}/${index}`, names, version, secrets, fileOf);
    },
    async commits() {
      const all = hashes();
      for (const hash of all.filter((hash) => !byCommit.has(hash))) {
        const found = names.map((name) => tryGit(remote, "cat-file", "blob", `${hash}:${name}`));
        byCommit.set(hash, await fileOf(found.find(({ success }) => success)?.stdout));
      }
      return all.map((hash) => byCommit.get(hash));
    },
    async write(entries, to) {
      const recipients = to.map((one) =>
        "recipient" in one ? one.recipient : passphraseRecipient(one.passphrase, 1, scrypt)
      );
      const { file } = await encrypt(entries.plaintext(), await Promise.all(recipients));
      return (await fileOf(file))!;
    },
    show(file) {
      if (file) return commit(names[0], (file as RealFile).bytes);
      const empty = git(
        remote,
        "commit-tree",
        "-m",
        `empty ${byCommit.size}`,
        git(remote, "mktree"),
      );
      git(remote, "update-ref", "refs/heads/main", empty);
    },
    rollBack(index) {
      // Behind a move, the remote would have no sign of it, and the vault would fork by design.
      const hash = hashes()[index];
      if (tryGit(remote, "cat-file", "-e", `${hash}:${names[0]}`).success) {
        git(remote, "update-ref", "refs/heads/main", hash);
      }
    },
    list: (recipient) => commit("keys.txt", new TextEncoder().encode(recipient)),
    rename: () => names.unshift(`vault-${names.length}.age`),
  };
}

class RealMachine implements Machine {
  keys: KeyPair[] = [];
  readonly #stateFolder: string;
  #name: string;
  #count = 0;

  constructor(
    private folder: string,
    private readonly names: string[],
    private readonly tuck: Version,
    private readonly secrets: Secrets,
    private readonly fileOf: (bytes: Uint8Array | undefined) => Promise<File | undefined>,
  ) {
    this.#stateFolder = `${folder}-state`;
    this.#name = names[0];
  }

  get #path() {
    return `${this.folder}/${this.#name}`;
  }

  disk = () => this.fileOf(read(this.#path));

  put(file: File | undefined) {
    if (file) Deno.writeFileSync(this.#path, (file as RealFile).bytes);
    else if (read(this.#path)) Deno.removeSync(this.#path);
  }

  hasKept(file: File) {
    const folder = `${this.folder}/.git/tuck`;
    const wanted = (file as RealFile).bytes.toHex();
    return [...Deno.readDirSync(folder)].some(({ name }) =>
      read(`${folder}/${name}`)?.toHex() === wanted
    );
  }

  pull() {
    if (git(this.folder, "status", "--porcelain", "--", this.#name) !== "") return;
    git(this.folder, "fetch", "origin");
    git(this.folder, "reset", "--hard", "origin/main");
    git(this.folder, "branch", "--set-upstream-to", "origin/main");
  }

  renameFolder() {
    Deno.renameSync(this.folder, this.folder += "-renamed");
    git(this.folder, "worktree", "prune");
  }

  move() {
    git(this.folder, "add", this.#name);
    git(this.folder, "mv", this.#name, this.#name = this.names[0]);
  }

  state() {
    const records = [this.#stateFolder, `${this.folder}/.git/tuck`].flatMap((folder) => {
      Deno.mkdirSync(folder, { recursive: true });
      return [...Deno.readDirSync(folder)].filter(({ name }) => name.endsWith(".json"))
        .map(({ name }) => Deno.readTextFileSync(`${folder}/${name}`)).sort();
    });
    return [read(this.#path), git(this.folder, "branch", "--all", "-vv"), records];
  }

  edit(change: (entries: Entries) => void, ifNew: Credential) {
    const text = new TextDecoder().decode(read(this.#path)).split("\n")[1];
    // With keys given, tuck would not ask for a passphrase.
    const hasPassphrase = text !== undefined && atob(text).includes("scrypt");
    const fresh = "passphrase" in ifNew
      ? { ...ifNew, identities: [] }
      : { identities: [ifNew.identity] };
    const more = text === undefined ? fresh : hasPassphrase ? { identities: [] } : {};
    return this.tuck.edit(this.#path, this.#caller(more), change);
  }

  sync({ mode, library, withList, beforePush }: SyncOptions) {
    const options = { trustRemote: mode === "trust", overwriteRemote: mode === "overwrite" };
    const list = `${this.folder}/keys.txt`;
    const caller = !library
      ? this.#caller(withList && read(list) ? { recipientsFile: list } : {})
      : "passphrase" in library.credential
      ? library.credential
      : { identities: [library.credential.identity], recipients: library.recipients };
    return this.tuck.sync(this.#path, caller, options, beforePush);
  }

  async syncOtherVault(inWorktree: boolean) {
    let { folder } = this;
    if (inWorktree && tryGit(folder, "rev-parse", "origin/main").success) {
      const branch = `side-${this.#count}`;
      git(
        folder,
        "worktree",
        "add",
        "--track",
        "-b",
        branch,
        folder += `-${branch}`,
        "origin/main",
      );
    }
    // Each machine has its own, so that the model need not follow a second history of changes.
    const path = `${folder}/work-${this.#stateFolder.at(-7)}.age`;
    const caller = { passphrase: "for work", workFactor: 1 };
    await this.tuck.edit(path, caller, (entries) => entries.append(`work-${this.#count++} 1`));
    await this.tuck.sync(path, caller, { overwriteRemote: true });
  }

  read = () => this.tuck.read(this.#path, this.#caller());
  merge = (file: File) => this.tuck.merge(this.#path, this.#caller(), (file as RealFile).bytes);
  passwd = (recipients: string[]) => this.tuck.passwd(this.#path, this.#caller({ recipients }));
  addMember = (key: string) => this.tuck.addMember(this.#path, this.#caller(), key);
  removeMember = (key: string) => this.tuck.removeMember(this.#path, this.#caller(), key);
  accept = (key: string) => this.tuck.accept(this.#path, this.#caller(), key);

  #caller(more = {}) {
    const person = scriptWith(this.secrets);
    const identities = this.keys.map(({ identity }) => identity);
    return { identities, person, stateFolder: this.#stateFolder, workFactor: 1, ...more };
  }
}
