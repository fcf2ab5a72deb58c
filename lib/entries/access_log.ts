// Who may open a vault, as a log of events that copies merge by union. Each event names those that
// its author had seen, so their order needs no clock. docs/vault-format.md describes it.

import { isObject } from "../base/mod.ts";
import { randomId } from "./random_id.ts";
import { sha256Of } from "../base/sha256.ts";

/** What one event does. Keys that this version does not know ride along. */
export interface AccessChange {
  /** A public key that becomes a member. */
  readonly add?: string;
  readonly name?: string;
  /** A public key that stops being one. */
  readonly remove?: string;
  /** A fresh start, which ends every membership that did not follow it. */
  readonly to?: "passphrase" | "keys";
  /** Whether the fresh start dropped keys that its author could not name. */
  readonly unnamed?: boolean;
  /** Digests of copies in git that held no news, for a sync that can no longer open them. */
  readonly covers?: readonly string[];
  /** The hash of a secret that joined the log with this event. */
  readonly newSecret?: string;
}

/** A change in its place. */
export interface AccessEvent extends AccessChange {
  readonly id: string;
  readonly after: readonly string[];
  /** For people to read. Nothing is decided by it. */
  readonly at: string;
}

/** A key that can open the vault. */
export interface LoggedMember {
  readonly key: string;
  readonly name?: string;
  readonly since?: Date;
}

const SECRET_BYTES = 32;

/** An access log. It never changes; its methods give new ones. */
export class AccessLog {
  /** Only a reader can know one. There are several where copies began their logs apart. */
  readonly #secrets: readonly string[];
  readonly events: readonly AccessEvent[];
  readonly #later = new Map<string, Set<string>>();
  #children?: Map<string, string[]>;
  #members?: LoggedMember[];
  #secretHashes?: string[];

  constructor(secrets: readonly string[], events: readonly AccessEvent[]) {
    this.#secrets = secrets;
    this.events = events;
  }

  /** A log with a new secret and no event. */
  static begin(): AccessLog {
    return new AccessLog([randomId(SECRET_BYTES)], []);
  }

  /** The log that `toJson` gave; nothing if the value is none. */
  static fromJson(json: unknown): AccessLog | undefined {
    if (!isObject(json) || !isTexts(json.secrets) || !Array.isArray(json.events)) return undefined;
    return json.events.every(isEvent) ? new AccessLog(json.secrets, json.events) : undefined;
  }

  /** Not `toJSON`, which a logger would call. */
  toJson(): { secrets: readonly string[]; events: readonly AccessEvent[] } {
    return { secrets: this.#secrets, events: this.events };
  }

  /** The SHA-256 of each secret: enough to recognise a copy, and not enough to forge one. */
  get secretHashes(): readonly string[] {
    return this.#secretHashes ??= this.#secrets.map((secret) => sha256Of(secret).toHex());
  }

  /** The hashes of the secrets that {@linkcode withNewSecret} added, and that the log holds. */
  get newSecretHashes(): string[] {
    return this.#renewals().map(({ newSecret }) => newSecret!);
  }

  /** Whether a removed member, or the holder of a replaced passphrase, may know every secret. */
  get needsNewSecret(): boolean {
    const retirements = this.events.filter(({ remove, to }) => remove ?? to);
    return retirements.length > 0 &&
      !this.#renewals().some((renewal) => retirements.every((old) => this.#follows(renewal, old)));
  }

  /** The log with one more secret, which only its readers from now on will know. */
  withNewSecret(): AccessLog {
    const next = AccessLog.begin();
    return this.merge(next).with([{ newSecret: next.secretHashes[0] }]);
  }

  /** Whether a reader of the same vault wrote both. */
  sharesSecret(other: AccessLog | undefined): boolean {
    return other !== undefined && other.#secrets.some((secret) => this.#secrets.includes(secret));
  }

  /** Both logs in one. It is this very log if that already has everything. */
  merge(other: AccessLog | undefined): AccessLog {
    const ids = new Set(this.events.map(({ id }) => id));
    const events = other?.events.filter(({ id }) => !ids.has(id)) ?? [];
    const secrets = [...new Set([...this.#secrets, ...other ? other.#secrets : []])];
    if (events.length === 0 && secrets.length === this.#secrets.length) return this;
    return new AccessLog(secrets, [...this.events, ...events]);
  }

  /** Whether a merge of `other` would bring nothing. */
  contains(other: AccessLog | undefined): boolean {
    return this.merge(other) === this;
  }

  /** The log with these changes, which follow all its events and those of `alsoSeen`. */
  with(changes: readonly AccessChange[], alsoSeen: readonly AccessLog[] = []): AccessLog {
    if (changes.length === 0) return this;
    let after = [...new Set([this, ...alsoSeen].flatMap((log) => log.#tips()))];
    const at = new Date().toISOString();
    const events = changes.map((change) => {
      const event = { id: randomId(), after, at, ...change };
      after = [event.id];
      return event;
    });
    return new AccessLog(this.#secrets, [...this.events, ...events]);
  }

  /** The fresh starts that no other has followed. */
  get starts(): AccessEvent[] {
    const all = this.events.filter(({ to }) => to !== undefined);
    return all.filter((start) => !all.some((other) => this.#follows(other, start)));
  }

  /**
   * What the vault is encrypted to. A log that names no key and no fresh start stands for the
   * vault's first passphrase. It is unsettled where two authors chose at the same time.
   */
  get kind(): "keys" | "passphrase" | "unsettled" {
    const { starts } = this;
    if (!this.events.some(({ add, remove, to }) => add ?? remove ?? to)) return "passphrase";
    if (starts.every(({ to }) => to === "keys")) return "keys";
    return starts.length === 1 ? "passphrase" : "unsettled";
  }

  /** A key is a member if it was added by someone who had seen each of its removals. */
  get members(): readonly LoggedMember[] {
    if (this.#members) return this.#members;
    const { starts } = this;
    const removals = Map.groupBy(this.events, ({ remove }) => remove);
    const standing = this.kind !== "keys"
      ? []
      : this.events.filter((event) =>
        event.add !== undefined &&
        (starts.length === 0 || starts.some((start) => this.#follows(event, start))) &&
        (removals.get(event.add) ?? []).every((removal) => this.#follows(event, removal))
      );
    return this.#members = [...Map.groupBy(standing, ({ add }) => add!)].map(([key, adds]) => ({
      key,
      name: adds.findLast(({ name }) => name !== undefined)?.name,
      since: new Date(adds[0].at),
    }));
  }

  hasMember(key: string): boolean {
    return this.members.some((member) => member.key === key);
  }

  /** Whether an event adds or removes the key. */
  names(key: string): boolean {
    return this.events.some(({ add, remove }) => add === key || remove === key);
  }

  hasEvent({ id }: AccessEvent): boolean {
    return this.events.some((event) => event.id === id);
  }

  /** The keys that it names and that are no members, each with the name that it had. */
  get retired(): Map<string, string | undefined> {
    const retired = new Map<string, string | undefined>();
    for (const { add, remove, name } of this.events) {
      const key = add ?? remove;
      if (key !== undefined) retired.set(key, name ?? retired.get(key));
    }
    for (const { key } of this.members) retired.delete(key);
    return retired;
  }

  /** Whether a key that it does not name may still be one that was dropped. */
  get droppedUnnamed(): boolean {
    return this.events.some(({ unnamed }) => unnamed);
  }

  #renewals(): AccessEvent[] {
    return this.events.filter(({ newSecret }) => this.secretHashes.includes(newSecret!));
  }

  #tips(): string[] {
    const followed = new Set(this.events.flatMap(({ after }) => after));
    return this.events.map(({ id }) => id).filter((id) => !followed.has(id));
  }

  /** Whether the author of `event` had seen `earlier`. */
  #follows(event: AccessEvent, earlier: AccessEvent): boolean {
    let later = this.#later.get(earlier.id);
    if (!later) {
      const children = this.#childrenById();
      later = new Set(children.get(earlier.id));
      // A set's iterator also visits what is added meanwhile.
      for (const id of later) children.get(id)?.forEach((child) => later!.add(child));
      this.#later.set(earlier.id, later);
    }
    return event !== earlier && later.has(event.id);
  }

  #childrenById(): Map<string, string[]> {
    if (this.#children) return this.#children;
    const children = new Map<string, string[]>();
    for (const { id, after } of this.events) {
      for (const parent of after) children.set(parent, [...children.get(parent) ?? [], id]);
    }
    return this.#children = children;
  }
}

function isTexts(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === "string");
}

function isEvent(value: unknown): value is AccessEvent {
  if (!isObject(value)) return false;
  const { id, after, at, add = "", name = "", remove = "", to = "keys", covers = [] } = value;
  return isTexts([id, at, add, name, remove]) && isTexts(after) && isTexts(covers) &&
    (to === "keys" || to === "passphrase") && !Number.isNaN(Date.parse(at as string));
}
