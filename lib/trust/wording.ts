// The words of each refusal, question and note. Nothing is decided here. Every refusal's hint names
// a command that gets out of it.

import { commandLine, counted, TuckError } from "../base/mod.ts";
import type { AccessLog, LoggedMember } from "../entries/mod.ts";
import type { AccessDifference } from "./access_difference.ts";
import type { Plan, Question, Refusal } from "./decision.ts";
import type { Copy, Facts, SyncFacts } from "./facts.ts";
import { textsOf } from "./keys.ts";

/** A hint that has these words offers the flag for the copies at hand, and for no later one. */
export const TRUST_FLAG = "--trust-remote";

const OVERWRITE = "`tuck sync --overwrite-remote` puts this vault over it";
const FROM_BEFORE =
  "it is from before the last removal or `tuck passwd`, or was written by someone who lost access then";
const TRUST = "if you know who wrote it, `tuck sync --trust-remote` merges it";

/** A member in words. The key is always there, since whoever adds one chooses its name. */
export function describe({ key, name }: LoggedMember): string {
  return name === undefined ? key : `"${name}" (${key})`;
}

/** Rows B2 and B4. */
export function lacksSecret(facts: SyncFacts, remote: Copy, verdict: string): Refusal {
  const why = verdict === "lacks-new-secret"
    ? `${FROM_BEFORE}, or is a forgery`
    : "it is an old copy, another vault, or a forgery";
  const lacks = `lacks this vault's secret: ${why}${notAsTold(facts)}`;
  if (remote !== facts.disk) return refuse(`${remote.label} ${lacks}`, `${OVERWRITE}; ${TRUST}`);
  return refuse(
    `the remote's copy, which git has put at ${remote.label}, ${lacks}`,
    `\`tuck sync --overwrite-remote\` puts the last synced vault in its place, here and there; ${TRUST}`,
  );
}

/** Row B7. `mayBeNewMachine` says that the vault here has never been synced, and began apart. */
export function believeCopy(facts: SyncFacts, copy: Copy, mayBeNewMachine: boolean): Question {
  const message = `nothing shows that a reader of this vault wrote ${copy.label}`;
  const hint = mayBeNewMachine
    ? "if it is the vault of your other machines, `tuck sync --trust-remote` joins the two; " +
      `only if nobody needs it, ${OVERWRITE}`
    : `${OVERWRITE}; ${TRUST}`;
  return {
    kind: "ask",
    id: `believe ${copy.digest}`,
    notes: [message, "anyone who knows your public key could have; check with the other machines"],
    prompt: "Merge it anyway? ",
    refusal: refuse(`${message}, so nothing was merged${notAsTold(facts)}`, hint),
  };
}

/** Row B1, for a refusal that comes though the person gave the flag. */
function notAsTold({ mode }: SyncFacts): string {
  return mode === "trust" ? "; it is not the copy that was last refused, so look again" : "";
}

/** Row B8, for a save. */
export function mayBeFromRemote({ label }: Copy): Refusal {
  const message = `${label} lacks this vault's secret, and git may have put it there`;
  const advice = "do not rely on what it holds; run `tuck sync`, which repairs it or says how to";
  return {
    ...refuse(`${message}, so nothing was saved`, advice),
    warning: `${message}; ${advice}`,
  };
}

/** The id of the question whether the file on disk is the person's own. */
export function ownBackupId({ digest }: Copy): string {
  return `own backup ${digest}`;
}

/** Row B8, for a save in a clone whose remote has shown no secret yet. */
export function isOwnBackup(disk: Copy): Question {
  return {
    kind: "ask",
    id: ownBackupId(disk),
    notes: [`${disk.label} lacks this vault's secret, and git may have put it there`],
    prompt: "Did you put it there yourself, from a backup? ",
    refusal: mayBeFromRemote(disk),
  };
}

/** Row B8, for a sync, which has moved the file to `path`. */
export function keptAside({ label }: Copy, path: string): string {
  return `warning: the file at ${label} lacked this vault's secret, so it was left out; ` +
    `only if it is a backup of your own, \`${commandLine("merge", path)}\` brings it in`;
}

/** Row B8, for a merge. */
export function sideLeftOut({ label }: Copy): string {
  return `warning: one of the two versions in ${label} lacks this vault's secret, so it was left out`;
}

/** Row B9. */
export function entriesOnly({ label, header, log }: Copy, plan: Plan): string {
  if (header.kind === "passphrase" && log?.starts.length) {
    return `warning: ${label} has had a \`tuck passwd\`, but shares no secret with this vault; taking ` +
      "its entries alone, so run `tuck passwd` here too if that passphrase replaces this one";
  }
  if (!log?.sharesSecret(plan.log)) {
    return `warning: nothing shows that a reader of this vault wrote ${label}; taking its entries, but no keys`;
  }
  const staying = plan.log!.members.filter(({ key }) => log.retired.has(key)).map(describe);
  return `warning: taking the entries of ${label}, but no keys: ${FROM_BEFORE}` +
    (staying.length > 0 ? `; it has removed ${staying.join(", ")}, which this vault keeps` : "");
}

/** Row B9, for a file that a removed member could have written. */
export function changesFromBefore({ label }: Copy): string {
  return `warning: ${label} has changed entries here, yet ${FROM_BEFORE}; check them in \`tuck history\``;
}

/** No copy here counts, and the remote's is absent or not to be read. */
export function nothingToSync(facts: SyncFacts): Refusal {
  const { disk } = facts;
  const elsewhere = "run this on a machine that has the vault";
  return disk
    ? refuse(
      `${disk.label} lacks this vault's secret, and there is no other copy${notAsTold(facts)}`,
      `${elsewhere}; if this file is a backup of your own, \`tuck sync --trust-remote\` goes on with it`,
    )
    : refuse(
      "there is no vault here to put over the remote's",
      `${elsewhere}, or put a backup in place first`,
    );
}

/** Row E4. */
export function isOutdated({ label }: Copy): Refusal {
  const message = `${label} is from before the last \`tuck passwd\``;
  return {
    ...refuse(
      `${message}, and nothing is saved under an old passphrase`,
      "`tuck merge NEWER_COPY` brings it up to date, as does `tuck sync` once the remote has one; " +
        "if there is no newer copy, `tuck passwd` gives it a new passphrase",
    ),
    warning: `${message}, so what it holds may be out of date`,
  };
}

/** Row R1. */
export function mayBeReplaced(copy: Copy, { recordPaths, isInClone }: Facts): Refusal {
  const { error: { message, hint }, warning } = isOutdated(copy);
  const wayOut = isInClone
    ? "and the remote has it, `tuck sync --trust-remote` forgets the one that was here"
    : `delete ${recordPaths.join(" and ")}`;
  return { ...refuse(message, `${hint}; if it is another vault, ${wayOut}`), warning };
}

/** A sync was refused, and has given the hint's command a vault to work on. */
export const IS_PUT_BACK = "put this clone's last copy of the vault back in its place";

/** A version from the last sync that the caller's passphrase and keys no longer open. */
export const SYNCED_COPY_IS_CLOSED =
  "warning: the last synced copy no longer opens, so it was not merged";

/** Row E6. */
export function whichStays(
  { disk }: Facts,
  copies: readonly Copy[],
  log: AccessLog,
): Question {
  const labels = copies.map((copy) => copy === disk ? "this vault" : copy.label);
  const options = copies.map(({ header }, i) => `the ${header.kind} of ${labels[i]}`);
  const kinds = new Set(copies.map(({ header }) => header.kind));
  const message = copies.length === 1
    ? `${options[0]} changed without its access log, as an earlier tuck or \`age\` does it`
    : `${labels.join(" and ")} have different ${
      kinds.size > 1 ? "kinds of key" : "passphrases"
    }, and nothing shows which is newer`;
  return {
    kind: "ask",
    id: `which stays ${copies.map(({ digest }) => digest)}`,
    notes: [message, ...copies.length > 1 ? ["the others will no longer open the vault"] : []],
    prompt: copies.length === 1 ? "Keep that change? " : "Which stays? ",
    options: copies.length === 1 ? undefined : options,
    refusal: refuse(
      `${message}; nothing was saved`,
      "on a terminal, tuck asks which stays; `tuck sync --trust-remote` takes the remote's" +
        (log.kind === "unsettled" ? "" : ", and `tuck passwd` chooses anew"),
    ),
  };
}

/** Row E2. */
export function headerDisagrees(copy: Copy, log: AccessLog): Question {
  const count = copy.header.kind === "keys" ? copy.header.stanzaTypes.length : 0;
  const hasMore = count > log.members.length;
  const message = `${copy.label} is not encrypted to just the members in its access log: ` +
    `an earlier tuck or \`age\` has ${
      hasMore ? "added a key, perhaps a removed one" : "dropped or replaced a key"
    }`;
  const ifMeant = hasMore
    ? "if that was a new member, list the key in --recipients-file FILE"
    : "if that was meant, `tuck keys rm` the key, or name them all with `tuck passwd -R FILE`";
  return {
    kind: "ask",
    id: `header ${copy.digest}`,
    notes: [message, ...log.members.map((member) => `a member: ${describe(member)}`)],
    prompt: "Go on with these members, and no other key? ",
    refusal: refuse(
      message,
      `${ifMeant}; to go on with the members alone, run this on a terminal, or \`tuck sync --trust-remote\``,
    ),
  };
}

/** Row N3. */
export function remoteLacksKey({ label, digest }: Copy): Question {
  const message = `${label} lacks a key that this vault has, and no access log says why`;
  return {
    kind: "ask",
    id: `header ${digest}`,
    notes: [message],
    prompt: "Go on with the remote's keys? ",
    refusal: refuse(
      message,
      "`tuck sync --trust-remote`, with the current list in -R, goes on with the remote's keys; " +
        "`tuck passwd -R FILE` chooses them here",
    ),
  };
}

/** Row E1. */
export function hasNoMemberLeft(): Refusal {
  const message = "changes made at the same time have left the vault no member";
  const hint = "`tuck keys add` a new key, or run `tuck passwd`; then sync";
  return refuse(message, hint);
}

/** Row N1: a file without a log has recipients that the caller has not listed. */
export function wouldLockOut(count: number, label: string): Refusal {
  return refuse(
    `saving would lock out ${counted(count, "other recipient")} of ${label}`,
    "list every public key in --recipients-file FILE; `tuck passwd` drops one on purpose",
  );
}

/** Row R2. */
export function wasRemoved(key: string, { retired }: AccessLog, isListed: boolean): Refusal {
  const was = retired.has(key) ? "was" : "is no member, and may be a key that was";
  const advice = isListed
    ? "take it out of the list of recipients, which a shared vault does not need"
    : "this copy is from before that: `tuck sync` may have a newer one, or `tuck passwd` rekeys it";
  return refuse(
    `${describe({ key, name: retired.get(key) })} ${was} removed from the vault`,
    `${advice}; \`tuck keys add\` lets the key in again`,
  );
}

/** The id of the question that accepts a key. */
export function acceptId(key: string): string {
  return `accept ${key}`;
}

/** Row R6, for the first of the keys that wait. `isNew` says that the vault here lacks that one. */
export function acceptKey(
  { caller, disk }: Facts,
  waiting: readonly LoggedMember[],
  isNew: boolean,
): Question {
  const [member] = waiting;
  const isListed = isNew && textsOf(caller.listed).includes(member.key);
  const source = isListed
    ? "your list is in the clone, where the remote can change it, and has"
    : "this machine has not yet accepted";
  const others = waiting.length > 1
    ? `; \`tuck keys\` shows ${waiting.length - 1} more waiting`
    : "";
  const needsVault = disk ? "" : ", once a backup or `git restore` has put the vault in place";
  const advice = caller.isLibrary
    ? "list it in `recipients`"
    : `run \`${commandLine("keys accept", member.key)}\`; ` +
      (isListed
        ? "or take it out of the list"
        : `\`tuck keys rm\` turns it down${needsVault}, and takes several keys at once${others}`);
  return {
    kind: "ask",
    id: acceptId(member.key),
    notes: [`${source} ${describe(member)}; check that key with its owner`],
    prompt: "Let it read every secret in the vault? ",
    refusal: refuse(
      `this machine has not accepted ${describe(member)}, so nothing was saved`,
      `check the key with its owner, then ${advice}`,
    ),
  };
}

/** What a sync says before any question, if the remote's address may simply be the wrong one. */
export function joinsAnotherVault(ours: Copy, remote: Copy): string {
  const entries = counted(ours.entries.names().length, "entry", "entries");
  return `${remote.label} is another vault; going on merges the two, ` +
    `and gives its members the ${entries} here`;
}

/** Row R5. */
export function takenOnTrust(member: LoggedMember): string {
  return `first use on this machine, so taking on trust: ${describe(member)}`;
}

/** A sync took the remote's file as it is, with a member that a change will ask about. */
export function notAcceptedYet(member: LoggedMember): string {
  return `not accepted here: ${describe(member)}; a change needs \`tuck keys accept\``;
}

/** Someone who swaps a key in their list may think that the old one is out. */
export function unlisted({ caller, disk }: Facts, { log }: Plan): string[] {
  if (textsOf(caller.listed).every((key) => disk?.log?.hasMember(key))) return [];
  const given = textsOf([...caller.listed, ...caller.ownKeys]);
  return (log?.members ?? []).filter(({ key }) => !given.includes(key))
    .map((member) => `not in the list, but a member until \`tuck keys rm\`: ${describe(member)}`);
}

/**
 * How a plan changes who can open a copy.
 *
 * @param whose The copy whose passphrase or keys it gets, as in "the remote's".
 */
export function accessNotes(
  change: AccessDifference | undefined,
  subject: string,
  whose: string,
): string[] {
  switch (change?.kind) {
    case undefined:
      return [];
    case "passphrase":
    case "keys":
      return [`from now on ${subject} opens with ${whose} ${change.kind}`];
    case "first-members": {
      const all = change.members.map(describe);
      return [`from now on the vault opens with ${counted(all.length, "key")}: ${all.join(", ")}`];
    }
    case "members":
      return [
        ...change.added.map((member) => `added a member: ${describe(member)}`),
        ...change.removed.map((member) => `removed a member: ${describe(member)}`),
      ];
  }
}

/**
 * Row R9: `passwd` is about to leave out these members, and `unknown` keys that the vault does not
 * name.
 */
export function dropKeys(dropped: LoggedMember[], unknown: number, hasList: boolean): Question {
  const unnamed = `${counted(unknown, "key")} that the vault does not name` +
    (hasList ? ", unless listed" : "");
  const all = [...dropped.map(describe), ...unknown > 0 ? [unnamed] : []];
  return {
    kind: "ask",
    id: `drop ${all}`,
    notes: [
      ...hasList ? [] : ["this moves the vault from keys to a passphrase"],
      ...all.map((who) => `loses access: ${who}`),
    ],
    prompt: `Lock ${dropped.length + unknown === 1 ? "it" : "them"} out? `,
    refusal: refuse(
      "nothing was changed",
      "`tuck keys add` and `tuck keys rm` change one key at a time; a key's own passphrase is " +
        "changed with `ssh-keygen -p` or `age -p`, not with tuck",
    ),
  };
}

/** `keys rm` is about to remove the key that the caller opened the vault with. */
export const REMOVE_OWN_KEY: Question = {
  kind: "ask",
  id: "remove own key",
  notes: ["warning: that is your own key; from here on, even to sync, you need another member's"],
  prompt: "Remove it? ",
  refusal: refuse("nothing was removed", "`tuck keys add` your new key first"),
};

/** `keys rm` of the only member. */
export function isLastKey(): Refusal {
  return refuse(
    "that is the last key, and without it nobody could open the vault",
    "`tuck keys add` another first, or move to a passphrase with `tuck passwd`",
  );
}

/** `keys add --name` with a name in use. */
export function nameIsTaken(name: string): Refusal {
  return refuse(`another member is named "${name}"`, "choose another name");
}

/** `passwd` to a plugin's key that the log could not name. */
export function pluginHasNoPublicKey(): Refusal {
  return refuse(
    "a plugin's identity does not tell its public key",
    "give the public key with --recipients-file FILE",
  );
}

/** Row R3. */
export function mixesKinds(): Refusal {
  return refuse(
    "a post-quantum key and a classic one cannot share a vault",
    "the classic key would undo the other's protection; `tuck passwd -R FILE` moves to one kind",
  );
}

/** A change of members for a vault that has a passphrase. */
export function hasNoMembers(label: string): TuckError {
  return new TuckError(`${label} is encrypted to a passphrase, so it has no members`, {
    hint: "`tuck passwd --to keys -i YOUR_KEY` moves it to your key; then add the others",
  });
}

function refuse(message: string, hint: string): Refusal {
  return { kind: "refuse", error: new TuckError(message, { hint }) };
}
