// Decides whom a save goes to. docs/sharing.md states the rules.

import { type Addressee, parsePublicKey } from "../age/mod.ts";
import { commandLine, counted, TuckError } from "../base/mod.ts";
import { type AccessChange, AccessLog } from "../entries/mod.ts";
import type { Keyring } from "./keyring.ts";
import {
  checkNobodyDropped,
  checkNoMix,
  distinct,
  keysOf,
  type Lock,
  unaccounted,
} from "./lock.ts";
import type { MachineRecord } from "./machine_record.ts";
import type { Person } from "./person.ts";
import type { OpenedFile, SealedFile } from "./sealed_file.ts";

/** A file with its access log, which agrees with what the file is encrypted to. */
export interface Copy extends OpenedFile {
  readonly log?: AccessLog;
}

/** Whom a save goes to. */
export interface Plan {
  readonly lock: Lock;
  /** The log that the save holds. */
  readonly log?: AccessLog;
  /** The keys that the caller brings in with this save. */
  readonly fresh?: readonly Addressee[];
  /** Without a log: the file whose recipients must all stay. */
  readonly like?: SealedFile;
  /** Whether the caller has named every key anew, which brings a removed one back. */
  readonly replaces?: true;
}

/** The rules, as they apply to one caller on one machine. */
export class Readers {
  constructor(
    readonly keyring: Keyring,
    readonly record: MachineRecord,
    readonly person?: Person,
  ) {}

  /** A file and its log. `age`, or a tuck that keeps no log, may have changed its keys since. */
  async copyOf(file: OpenedFile): Promise<Copy> {
    const log = file.entries.access;
    if (!log) return file;
    if (file.passphrase !== undefined) {
      return { ...file, log: log.with(log.kind === "passphrase" ? [] : [{ to: "passphrase" }]) };
    }
    const { header } = file.sealed;
    if (log.kind !== "keys") {
      return {
        ...file,
        log: log.with([{ to: "keys" }, ...adding(await this.keyring.own(header))]),
      };
    }
    const isNew = ({ text }: Addressee): boolean => text !== undefined && !names(log, text);
    if (log.droppedUnnamed || !(await this.keyring.own()).some(isNew)) return { ...file, log };
    return { ...file, log: log.with(adding((await this.keyring.own(header)).filter(isNew))) };
  }

  /** Whom the save that follows `leader` goes to, if it is to hold `merged`. */
  async plan(leader: Copy, merged: AccessLog | undefined = leader.log): Promise<Plan> {
    const { log } = await this.record.recall(merged);
    if (log?.kind === "keys") return await this.#planForMembers(log);
    const { passphrase, sealed } = leader;
    if (log && !isCurrent(leader, log)) {
      throw new TuckError(`${sealed.label} is from before the passphrase was last changed`, {
        hint: "`tuck sync` brings it up to date, and `tuck passwd` gives it a new passphrase",
      });
    }
    if (passphrase) return { log, lock: { passphrase, workFactor: sealed.workFactor! } };
    const lock = await keysOf(this.keyring, sealed.header);
    const fresh = lock.keys.filter(({ stanzaType = "" }) => !sealed.keyTypes.includes(stanzaType));
    return { lock, fresh, like: sealed };
  }

  /** The keys of a file without a log, as far as this machine knows them. */
  async knownKeys({ sealed }: OpenedFile, withListed: boolean): Promise<Addressee[]> {
    const written = await Promise.all((await this.record.keysOf(sealed.bytes)).map(publicKey));
    const listed = withListed ? await this.keyring.listed() : [];
    return distinct([...listed, ...await this.keyring.own(sealed.header), ...written]);
  }

  /** A first log for a file with keys; nothing unless all of them are known by name. */
  async firstLog(file: OpenedFile): Promise<AccessLog | undefined> {
    const keys = (await this.knownKeys(file, true)).filter(({ text }) => text !== undefined);
    if (unaccounted(file.sealed, keys.map(({ stanzaType }) => stanzaType)) > 0) return undefined;
    return AccessLog.begin().with(adding(keys));
  }

  /**
   * Refuses a plan that a file's header speaks against: a tuck that keeps no log may have let a key
   * in, or dropped one.
   */
  checkHeader({ sealed, log: own }: Copy, { log, lock }: Plan): void {
    if (!log || !("keys" in lock) || sealed.workFactor !== undefined) return;
    if (lock.keys.some(({ stanzaType }) => stanzaType === undefined)) return;
    const count = sealed.keyTypes.length;
    if (!log.droppedUnnamed) {
      checkNobodyDropped(count - lock.keys.length - log.retired.size, sealed);
    }
    if (!own) return;
    const staying = own.members.filter(({ key }) => isMember(log, key)).length;
    if (count < staying) {
      throw new TuckError(
        `${sealed.label} has ${counted(staying, "member")} but is encrypted to ${count} of them`,
        {
          hint:
            "another program dropped a key; `tuck keys rm NAME` says which, or `tuck passwd -R FILE`",
        },
      );
    }
    if (count > Math.max(own.members.length, lock.keys.length)) {
      this.person?.note(
        `warning: ${sealed.label} also opens with a key that is no member's; from now on it will not`,
      );
    }
  }

  /** Refuses a plan that breaks a rule. With `mayAsk`, a person can accept a key. */
  async admit(plan: Plan, mayAsk: boolean): Promise<void> {
    const { lock, log, fresh = [] } = plan;
    const { others } = await this.record.recall(log);
    if (!("keys" in lock)) return;
    checkNoMix(fresh, lock.keys);
    if (plan.replaces) return;
    for (const { text } of distinct([...await this.keyring.listed(), ...lock.keys])) {
      if (text !== undefined) await this.#checkNotRetired(text, log, others);
    }
    for (const { key, name } of await this.unaccepted(plan)) {
      const who = describe(key, name);
      if (mayAsk && await this.person?.interactive()) {
        this.person!.note(`another machine added ${who}; check that key with its owner`);
        if (await this.person!.confirm("Let it read every secret in the vault? ")) {
          await this.record.accept([key]);
          continue;
        }
      }
      // So that `tuck keys` can name the key, though the vault here is unchanged.
      await this.record.see(log!);
      throw new TuckError(`this machine has not accepted ${who}, so nothing was saved`, {
        hint: this.person
          ? `check the key with its owner, then run \`${commandLine("keys accept", key)}\``
          : "check the key with its owner, then list it in `recipients`",
      });
    }
  }

  /** The members that this machine has not accepted. On first use it takes them all on trust. */
  async unaccepted({ log, fresh = [] }: Plan): Promise<AccessLog["members"]> {
    const accepted = await this.acceptance();
    const strangers = (log?.members ?? [])
      .filter(({ key }) => !accepted(key) && !fresh.some(({ text }) => text === key));
    if (strangers.length === 0) return [];
    if (!await this.record.trustFirst(strangers.map(({ key }) => key))) return strangers;
    for (const { key, name } of strangers) {
      this.person?.note(`first use on this machine, so taking on trust: ${describe(key, name)}`);
    }
    return [];
  }

  /** Whether a key is the caller's own, listed by them, or accepted on this machine. */
  async acceptance(): Promise<(key: string) => boolean> {
    const given = await this.#givenKeys();
    return (key) => given.has(key) || this.record.accepts(key);
  }

  /** Whether this machine has seen the vault leave a passphrase that `plan` may still be using. */
  async mayUseOldPassphrase({ lock, log }: Plan): Promise<boolean> {
    if ("keys" in lock) return false;
    const { others } = await this.record.recall(log);
    return others.some((other) =>
      other.merge(log).starts.some(({ id }) => !log?.starts.some((start) => start.id === id))
    );
  }

  /** Enters a save in this machine's record, with its file if that was encrypted here and now. */
  async remember({ log, lock, fresh = [] }: Plan, saved?: SealedFile): Promise<void> {
    const keys = "keys" in lock ? lock.keys.flatMap(({ text }) => text ?? []) : [];
    if (!log) return await this.record.wrote(saved?.bytes, keys);
    const accepted = keys.length > 0 ? await this.acceptance() : () => false;
    await this.record.see(log, [...keys.filter(accepted), ...fresh.flatMap((k) => k.text ?? [])]);
    if (fresh.length > 0 && this.keyring.hasListed) await this.#noteUnlisted(log);
  }

  /** Someone who swaps a key in their list may think that the old one is out. */
  async #noteUnlisted(log: AccessLog): Promise<void> {
    const given = await this.#givenKeys();
    for (const { key, name } of log.members) {
      if (given.has(key)) continue;
      this.person?.note(
        `not in the list, but a member until \`tuck keys rm\`: ${describe(key, name)}`,
      );
    }
  }

  /** The caller's own keys, and those that they listed. */
  async #givenKeys(): Promise<Set<string | undefined>> {
    const keys = [...await this.keyring.own(), ...await this.keyring.listed()];
    return new Set(keys.map(({ text }) => text));
  }

  async #planForMembers(log: AccessLog): Promise<Plan> {
    const listed = log.droppedUnnamed ? [] : await this.keyring.listed();
    const fresh = distinct(listed).filter(({ text }) => !names(log, text));
    log = log.with(adding(fresh));
    if (log.members.length === 0) {
      // So that what the hint names follows every removal.
      await this.record.see(log);
      throw new TuckError("changes made at the same time have left the vault no member", {
        hint: "`tuck keys add KEY` or `tuck passwd` gives it one; then sync",
      });
    }
    const keys = await Promise.all(log.members.map(({ key }) => publicKey(key)));
    return { log, fresh, lock: { keys } };
  }

  async #checkNotRetired(
    key: string,
    log: AccessLog | undefined,
    others: AccessLog[],
  ): Promise<void> {
    const remover = log && !isMember(log, key)
      ? log
      : others.find((other) => other.retired.has(key) && !isMember(other.merge(log), key));
    if (!remover) return;
    // A sync that stops here has still seen the removal.
    if (remover === log) await this.record.see(log);
    const { retired } = remover;
    const listed = (await this.keyring.listed()).some(({ text }) => text === key);
    const was = retired.has(key) ? "was" : "is no member, and may be a key that was";
    throw new TuckError(`${describe(key, retired.get(key))} ${was} removed from the vault`, {
      hint: `${
        listed
          ? "take it out of the list of recipients, which a shared vault does not need"
          : "this copy is from before that: `tuck sync` may have a newer one, or `tuck passwd` rekeys it"
      }; \`tuck keys add\` lets the key in again`,
    });
  }
}

/** Whether a copy is under the passphrase that `log` ends with. */
export function isCurrent(copy: Copy, log: AccessLog): boolean {
  return log.kind === "passphrase" && copy.log?.starts[0]?.id === log.starts[0].id;
}

/** Whether a key is one of a log's members. */
export function isMember(log: AccessLog, key: string): boolean {
  return log.members.some((member) => member.key === key);
}

/** The changes that make these keys members, each named by its comment. */
export function adding(keys: readonly Addressee[]): AccessChange[] {
  return keys.flatMap(({ text, comment }) => text ? { add: text, name: comment } : []);
}

/** A member in words. The key is always there, since whoever adds one chooses its name. */
export function describe(key: string, name: string | undefined): string {
  return name === undefined ? key : `"${name}" (${key})`;
}

function names(log: AccessLog, key: string): boolean {
  return log.events.some(({ add, remove }) => add === key || remove === key);
}

/** A key that this tuck cannot use is still a member, whom a save must not leave out. */
async function publicKey(text: string): Promise<Addressee> {
  return await parsePublicKey(text).catch(() => undefined) ?? {
    text,
    recipient() {
      throw new TuckError(`this tuck cannot encrypt to the member ${text}`, {
        hint: "update tuck, or remove the member with `tuck keys rm`",
      });
    },
  };
}
