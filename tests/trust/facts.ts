// Builds the facts of a decision, and puts its result into a few words.

import { AccessLog, EntryTable } from "../../lib/entries/mod.ts";
import {
  afterPush,
  afterSave,
  type Copy,
  type Decision,
  type Knowledge,
  NOTHING_KNOWN,
  type Plan,
} from "../../lib/trust/mod.ts";

let count = 0;

export const key = (text: string, stanzaType = "X25519") => ({ text, stanzaType });
export const logOf = (...keys: string[]) => AccessLog.begin().with(keys.map((add) => ({ add })));
/** The log after a `passwd` to a passphrase, or after a removal, as a save leaves it. */
export const afterPasswd = (log: AccessLog) => log.with([{ to: "passphrase" }]).withNewSecret();
export const afterRemoval = (log: AccessLog, remove: string) =>
  log.with([{ remove }]).withNewSecret();

/** A copy that is encrypted `to` a passphrase or a list of keys, of which "me" and "new" are our own. */
export function copy(
  to: string | string[],
  log?: AccessLog,
  names = ["one"],
  more: Partial<Copy> = {},
): Copy {
  const entries = new EntryTable(
    new TextEncoder().encode(names.map((name) => `${name} 1\n`).join("")),
  );
  if (log) entries.access = log;
  const header = typeof to === "string"
    ? { kind: "passphrase", passphrase: to, workFactor: 1 } as const
    : {
      kind: "keys",
      stanzaTypes: to.map(() => "X25519"),
      ownKeys: to.filter((text) => ["me", "new"].includes(text)).map((text) => key(text)),
      writtenTo: [],
    } as const;
  const digest = `file${count++}`;
  return { label: digest, digest, header, entries: entries.clone(), log, ...more };
}

/** What a machine knows once it has saved these logs, and accepted their members. */
export function saved(...logs: AccessLog[]): Knowledge {
  return logs.reduce((known, log) => {
    const accepted = log.members.map(({ key }) => key);
    const plan = { log, accepted, recordsLog: true, encryption: { kind: "keys", recipients: [] } };
    return afterSave(known, plan as unknown as Plan, "an earlier file", undefined);
  }, NOTHING_KNOWN);
}

/** The same, once it has pushed the last of them. */
export const pushed = (...logs: AccessLog[]) => afterPush(saved(...logs), logs.at(-1), facts({}));

/**
 * Facts of a script on a machine with the key "me", which is not at its first use. The `remote` and
 * the `earlier` copies of a sync are open already.
 */
export function facts(given) {
  const { listed = [], isListInClone, own = ["me"], isLibrary, remote, earlier = [], ...rest } =
    given;
  const keys = (texts: string[]) => texts.map((text) => key(text));
  const stored = (place: string) => (copy: Copy) => ({
    place,
    label: copy.label,
    digest: copy.digest,
    tried: "quietly",
    copy,
  });
  return {
    known: NOTHING_KNOWN,
    otherRecords: [],
    vanished: [],
    caller: { ownKeys: keys(own), listed: keys(listed), isListInClone, isLibrary },
    recordPaths: ["RECORD"],
    answers: new Map(),
    mode: "check",
    remoteHasMoved: true,
    stored: [...remote ? [stored("remote")(remote)] : [], ...earlier.map(stored("committed"))],
    ...rest,
  };
}

/** "ask: PROMPT", "refuse: MESSAGE", or "RECIPIENTS: NAMES". */
export function outcome(decision: Decision | undefined) {
  if (decision === undefined) return "go";
  if (decision.kind === "ask") return `ask: ${decision.prompt.trim()}`;
  if (decision.kind === "refuse") {
    return `refuse: ${decision.error.message.replace(/file\d+/, "FILE")}`;
  }
  const { encryption, entries, reuse } = decision;
  const to = encryption.kind === "passphrase"
    ? encryption.passphrase
    : encryption.recipients.map(({ text }) => text).sort().join("+");
  return `${reuse ? "as it is" : to}: ${entries.names().sort().join(" ")}`;
}

/** The decision once each of its questions has got this answer. */
export function answered<D extends Decision>(
  decide: (facts: never) => D,
  given: ReturnType<typeof facts>,
  option = 0,
) {
  for (;;) {
    const decision = decide(given as never);
    if (decision.kind !== "ask") return decision as D & Plan;
    given.answers.set(decision.id, option);
  }
}
