// Each row of docs/trust.md, as a decision on made-up facts.

import assert from "node:assert/strict";
import { AccessLog } from "../../lib/entries/mod.ts";
import { diskHoldsAllOf } from "../../lib/trust/belief.ts";
import * as trust from "../../lib/trust/mod.ts";
import {
  afterPasswd,
  afterRemoval,
  answered,
  copy,
  facts,
  key,
  logOf,
  outcome,
  pushed,
  saved,
} from "./facts.ts";

const sync = (given: object) => outcome(trust.decideSync(facts(given)));
const decideSave = (given: ReturnType<typeof facts>) => trust.decideSave(given, given.disk.entries);
const save = (given: object) => outcome(decideSave(facts(given)));
const merge = (given: object, file: trust.Copy) => outcome(trust.decideMerge(facts(given), file));
const plan = (
  decision: trust.Decision,
) => (assert.equal(decision.kind, "go"), decision as trust.Plan);

const [mine, shared, plain] = [logOf("me"), logOf("me", "bob"), AccessLog.begin()];
const lessBob = afterRemoval(shared, "bob");
const OLD =
  "refuse: FILE lacks this vault's secret: it is from before the last removal or `tuck passwd`, or was written by someone who lost access then, or is a forgery";
const FOREIGN =
  "refuse: FILE lacks this vault's secret: it is an old copy, another vault, or a forgery";
const FROM_GIT =
  "refuse: FILE lacks this vault's secret, and git may have put it there, so nothing was saved";
const OUTDATED =
  "refuse: FILE is from before the last `tuck passwd`, and nothing is saved under an old passphrase";
const [ACCEPT, BELIEVE] = ["ask: Let it read every secret in the vault?", "ask: Merge it anyway?"];
const FIRST_USE = { firstUseOf: "path-and-clone" };
const LOCKS_OUT = "refuse: saving would lock out 1 other recipient of FILE";

Deno.test("B1: --trust-remote believes any copy, and lets no key in", () => {
  const given = { known: pushed(mine), disk: copy(["me"], mine), mode: "trust" };
  assert.equal(sync({ ...given, remote: copy(["me"], undefined, ["two"]) }), "me: one two");
  assert.equal(
    sync({ ...given, remote: copy(["me", "eve"], logOf("me", "eve"), ["two"]) }),
    ACCEPT,
  );
});

Deno.test("B2: a copy needs every new secret that the remote has shown", () => {
  const given = { disk: copy(["me"], lessBob), remote: copy(["me", "bob"], shared, ["two"]) };
  assert.equal(sync({ ...given, known: pushed(shared, lessBob) }), OLD);
  assert.equal(sync({ ...given, known: trust.afterMerge(pushed(shared), lessBob, "file") }), OLD);
  assert.equal(sync({ ...given, known: trust.combine(pushed(shared), pushed(lessBob)) }), OLD);
  assert.equal(sync({ ...given, known: pushed(shared) }), "me: one two");
});

Deno.test("B3: one of the vault's secrets proves a copy", () => {
  const remote = copy(["me"], mine, ["two"]);
  assert.equal(sync({ disk: copy(["me"], mine), remote }), "me: one two");
  assert.equal(sync({ known: saved(mine), disk: copy(["me"]), remote }), "me: one two");
  // Once the remote has shown a secret, one that only this machine has recorded does not count.
  assert.equal(
    sync({ known: pushed(mine, logOf("me")), disk: copy(["me"], mine), remote }),
    FOREIGN,
  );
});

Deno.test("B4: once the remote has shown a secret, another log or a file with keys is refused", () => {
  const given = { known: pushed(plain), disk: copy("p", plain) };
  assert.equal(sync({ ...given, remote: copy("p", AccessLog.begin()) }), FOREIGN);
  assert.equal(sync({ ...given, remote: copy(["me"]) }), FOREIGN);
});

Deno.test("B5: a passphrase proves a copy", () => {
  assert.equal(
    sync({ known: pushed(plain), disk: copy("p", plain), remote: copy("p", undefined, ["two"]) }),
    "p: one two",
  );
  assert.equal(
    sync({ disk: copy("p", plain), remote: copy("p", AccessLog.begin(), ["one", "two"]) }),
    "p: one two",
  );
});

Deno.test("B6: a key vault that never had a log takes entries, and no keys", () => {
  assert.equal(sync({ disk: copy(["me"]), remote: copy(["me"], mine, ["two"]) }), "me: one two");
  const remote = copy(["me", "bob"], shared, ["two"]);
  assert.equal(sync({ disk: copy(["me"]), remote, ...FIRST_USE }), ACCEPT);
  assert.equal(sync({ remote }), "as it is: two");
});

Deno.test("B7: any other copy is asked about, unless it has no log and no news", () => {
  for (const disk of [copy("p"), copy(["me"], mine)]) {
    assert.equal(sync({ disk, remote: copy(["me"], undefined, ["two"]) }), BELIEVE);
    assert.equal(sync({ disk, remote: copy(["me"], logOf("me")) }), BELIEVE);
  }
  assert.equal(sync({ disk: copy("p"), remote: copy(["me"]) }), "p: one");
  const given = facts({ disk: copy(["me"], mine), remote: copy(["me"], undefined, ["two"]) });
  assert.equal(outcome(answered(trust.decideSync, given)), "me: one two");
});

Deno.test("B8: in a clone, a file that tuck did not save gives nothing unless it is believed", () => {
  const disk = copy(["me"], logOf("me"), ["forged"]);
  const given = { known: pushed(mine), disk, isInClone: true };
  assert.equal(save(given), FROM_GIT);
  assert.equal(merge(given, copy(["me"], mine)), FROM_GIT);
  assert.equal(outcome(trust.decideAdding(facts(given), [key("bob")])), FROM_GIT);
  assert.equal(outcome(trust.checkRekeying(facts(given), [key("me")])), FROM_GIT);
  const earlier = [disk, copy(["me"], mine, ["real"])];
  const repaired = trust.decideSync(facts({ ...given, earlier, mode: "overwrite" }));
  assert.deepEqual([outcome(repaired), repaired.setAside], ["me: real", disk]);
  assert.match(sync({ ...given, mode: "overwrite" }), /^refuse: FILE lacks .* no other copy$/);
  assert.equal(sync({ ...given, mode: "trust" }), "me: forged");
  assert.match(sync({ ...given, mode: "trust", refused: ["another"] }), /look again$/);
  assert.equal(save({ ...given, known: { ...pushed(mine), files: [disk.digest] } }), "me: forged");
});

Deno.test("B8: before the remote has shown a secret, a terminal asks whose the file is", () => {
  const disk = copy(["me"], logOf("me"), ["unproven"]);
  for (
    const evidence of [
      { baseline: trust.baselineOf(copy("p")) },
      { baseline: trust.baselineOf(copy(["me"], mine)) },
      { known: saved(mine) },
      { vanished: [trust.baselineOf(copy(["me"], mine))] },
      { vanished: [trust.baselineOf(copy("p"))] },
    ]
  ) {
    const given = facts({ ...evidence, disk, isInClone: true });
    const question = decideSave(given) as trust.Question;
    assert.deepEqual(
      [outcome(question), question.assumed, outcome(question.refusal)],
      ["ask: Did you put it there yourself, from a backup?", undefined, FROM_GIT],
    );
    const agreed = answered(decideSave, given);
    assert.deepEqual([outcome(agreed), agreed.recordsLog], ["me: unproven", false]);
  }
});

Deno.test("a read is warned of a file that a save would refuse, and of no waiting key", () => {
  const warning = (given: object) => trust.warningOnRead(facts(given))?.replace(/^\w+ |,.*/g, "");
  const [forged, known] = [copy(["me"], logOf("me")), saved(afterPasswd(plain))];
  assert.deepEqual([
    warning({ known: pushed(mine), disk: forged, isInClone: true }),
    warning({ known, disk: copy("old", plain) }),
    warning({ known, disk: copy("old") }),
    warning({ known: pushed(mine), disk: forged }),
    warning({ known: pushed(mine), disk: copy(["me", "eve"], mine.with([{ add: "eve" }])) }),
  ], [
    "lacks this vault's secret",
    "is from before the last `tuck passwd`",
    "is from before the last `tuck passwd`",
    undefined,
    undefined,
  ]);
});

Deno.test("B1: after a refusal, --trust-remote covers that copy alone", () => {
  const [told, other] = [1, 2].map(() => copy(["me"], undefined, ["two"]));
  const given = {
    known: pushed(mine),
    disk: copy(["me"], mine),
    mode: "trust",
    refused: [told.digest],
  };
  assert.equal(sync({ ...given, remote: told }), "me: one two");
  assert.equal(
    sync({ ...given, remote: other }),
    `${FOREIGN}; it is not the copy that was last refused, so look again`,
  );
});

Deno.test("B2, R2: a removal that was recorded under another path holds here", () => {
  const otherRecords = [pushed(shared, lessBob)];
  const old = copy(["me", "bob"], shared);
  const given = { known: pushed(shared), otherRecords, disk: old };
  assert.equal(sync({ ...given, remote: copy(["me", "bob"], shared, ["two"]) }), OLD);
  assert.equal(save(given), "refuse: bob was removed from the vault");
  assert.equal(sync({ ...given, remote: copy(["me"], lessBob) }), "as it is: one");
  assert.equal(
    save({ ...given, otherRecords: [pushed(afterRemoval(logOf("bob"), "bob"))] }),
    "bob+me: one",
  );

  // The person can overrule both, for a copy that is meant to go its own way.
  const { log } = plan(trust.decideAdding(facts(given), [key("bob")]));
  const known = trust.afterPush(saved(log!), log, facts(given));
  const [disk, remote] = [copy(["me", "bob"], log), copy(["me", "bob"], log, ["two"])];
  assert.equal(sync({ known, otherRecords, disk, remote }), "bob+me: one two");
});

Deno.test("B9: a copy with keys that misses a removal changes no member, whichever is in place", () => {
  const three = shared.with([{ add: "paper" }]);
  const real = copy(["me", "paper"], afterRemoval(three, "bob"));
  const bobs = copy(["me", "bob"], afterRemoval(three, "paper"), ["two"]);
  for (const [disk, file] of [[real, bobs], [bobs, real]]) {
    const merged = plan(trust.decideMerge(facts({ known: saved(three, real.log!), disk }), file));
    assert.equal(outcome({ kind: "go", ...merged }), "me+paper: one two");
    assert.match(merged.notes[0], /but no keys: .*; it has removed paper, which this vault keeps$/);
  }
});

Deno.test("N3: a log that nothing proves does not explain why a key is gone", () => {
  const fresh = AccessLog.begin().with([{ to: "keys" }, { add: "me" }]);
  const padded = AccessLog.begin().with([{ add: "me" }, { remove: "nobody" }]);
  const disk = copy(["me", "paper"]);
  for (const log of [fresh, padded]) {
    assert.equal(
      sync({ disk, remote: copy(["me"], log, ["two"]) }),
      "ask: Go on with the remote's keys?",
    );
    // Whoever has every entry of ours has been able to read the vault.
    assert.equal(sync({ disk, remote: copy(["me"], log, ["one", "two"]) }), "as it is: one two");
  }
});

Deno.test("R7: a removal that was made elsewhere gets one more secret from the next save here", () => {
  const given = { known: pushed(shared), disk: copy(["me", "bob"], shared) };
  const taken = plan(trust.decideSync(facts({ ...given, remote: copy(["me"], lessBob) })));
  const secretsAfterSave = (known: trust.Knowledge, disk: trust.Copy) => {
    const next = plan(decideSave(facts({ known, disk })));
    return [trust.afterSave(known, next, "next", undefined), next.log!] as const;
  };
  const [known, log] = secretsAfterSave(
    trust.afterSave(given.known, taken, "taken", undefined),
    taken.reuse!,
  );
  const [, later] = secretsAfterSave(known, copy(["me"], log));
  assert.deepEqual([taken.log!, log, later].map((one) => one.newSecretHashes.length), [1, 2, 2]);
});

Deno.test("a sync asks for each version in git only when it needs that one", () => {
  const closed = (place: string, tried?: string) => ({ place, label: place, digest: place, tried });
  const next = (given: object, ...stored: object[]) => {
    const { kind, file, how, isRequired } = trust.decideSync(
      facts({ ...given, stored }),
    ) as trust.Opening;
    return kind === "open" ? `${file.place} ${how}${isRequired ? "!" : ""}` : kind;
  };
  const disk = copy("p", plain);
  const saves = {
    disk,
    known: { ...pushed(plain), files: ["synced", disk.digest], latest: disk.digest },
  };
  const restored = { disk, known: pushed(plain) };
  const [forged] = facts({ remote: copy(["me"]) }).stored;
  assert.deepEqual([
    next(restored, closed("remote"), closed("synced")),
    next(restored, closed("remote", "quietly")),
    next(saves, closed("synced"), closed("past"), closed("ancestor")),
    next(restored, closed("synced")),
    next(restored, closed("synced", "quietly")),
    next(restored, closed("unpushed", "quietly")),
    next(restored, forged, closed("unpushed", "quietly")),
  ], [
    "remote quietly",
    "remote asking!",
    "go",
    "synced quietly",
    "synced asking",
    "unpushed asking!",
    "refuse",
  ]);
});

Deno.test("B9: a file that the person brought gives its entries, and no keys", () => {
  const [known, disk] = [pushed(mine), copy(["me", "eve"], logOf("me", "eve"), ["brought"])];
  assert.equal(sync({ known, disk, remote: copy(["me"], mine) }), "me: brought one");
  const merged = plan(trust.decideMerge(facts({ known, disk: copy(["me"], mine) }), disk));
  assert.equal(outcome({ kind: "go", ...merged }), "me: brought one");
  assert.match(merged.notes.join(), /taking its entries, but no keys/);
  assert.equal(
    merge({ disk: copy(["me"]) }, copy(["me", "bob"], shared, ["one", "two"])),
    "me: one two",
  );
  assert.equal(merge({ disk: copy("p") }, copy("q", afterPasswd(plain), ["two"])), "p: one two");
  const [changed, old] = [afterPasswd(plain), copy("p")];
  const newer = copy("q", changed, ["one", "two"]);
  assert.equal(merge({ disk: old, known: saved(changed) }, newer), "q: one two");
  assert.equal(merge({ disk: copy("p", plain) }, newer), "q: one two");
  const kept = plan(trust.decideMerge(facts({ disk: old }), newer));
  assert.deepEqual(kept.encryption, old.header);
  assert.match(kept.notes.join(), /run `tuck passwd` here too/);
  assert.equal(
    merge({ known: saved(shared), disk: copy(["me", "bob"], shared) }, copy(["me"], lessBob)),
    "me: one",
  );
  const fromRemoved = (names: string[]) =>
    plan(
      trust.decideMerge(
        facts({ known: saved(lessBob), disk: copy(["me"], lessBob) }),
        copy(["me", "bob"], shared, names),
      ),
    ).notes;
  assert.match(
    fromRemoved(["one", "planted"]).join(),
    /has changed entries here.*someone who lost access/,
  );
  assert.deepEqual(fromRemoved(["one"]), []);
  // Nor does an edit put its log on record, even if a former member wrote it.
  const planted = copy(["me"], shared.with([{ remove: "bob" }]));
  assert.equal(
    plan(decideSave(facts({ known: pushed(lessBob), disk: planted }))).recordsLog,
    false,
  );
  assert.equal(
    plan(decideSave(facts({ known, disk: copy(["me"], logOf("me")) }))).recordsLog,
    false,
  );
  assert.equal(plan(decideSave(facts({ known, disk: copy(["me"], mine) }))).recordsLog, true);
});

Deno.test("B10: a vault that was begun here takes the passphrase of the one that it joins", () => {
  const remote = copy("theirs", plain, ["two"]);
  assert.equal(sync({ disk: copy("ours"), remote }), "theirs: one two");
  assert.equal(sync({ disk: copy(["me"]), remote }), "theirs: one two");
  assert.equal(
    sync({ disk: copy("ours", afterPasswd(AccessLog.begin())), remote }),
    "ask: Which stays?",
  );
  // Two vaults with keys keep the members of both, though ours has had a `passwd`.
  const ours = AccessLog.begin().with([{ to: "keys" }, { add: "me" }]);
  const given = facts({ disk: copy(["me"], ours), remote: copy(["me", "bob"], shared, ["two"]) });
  assert.equal(outcome(answered(trust.decideSync, given)), "bob+me: one two");
  // And though theirs has.
  const theirs = AccessLog.begin().with([{ to: "keys" }, { add: "new" }]);
  const joining = facts({
    disk: copy(["me", "bob"], shared),
    remote: copy(["new"], theirs, ["two"]),
  });
  assert.equal(outcome(answered(trust.decideSync, joining)), "bob+me+new: one two");
});

Deno.test("E1: two removals at once can leave no member", () => {
  const given = {
    known: saved(shared),
    remote: copy(["bob"], afterRemoval(shared, "me")),
    own: ["me", "bob"],
  };
  const refusal = "refuse: changes made at the same time have left the vault no member";
  assert.equal(sync({ ...given, disk: copy(["me"], lessBob) }), refusal);
});

Deno.test("E2: a header that contradicts the log is asked about", () => {
  const known = saved(shared);
  for (const to of [["me"], ["me", "bob", "eve"], ["new", "bob"]]) {
    assert.equal(
      save({ known, disk: copy(to, shared) }),
      "ask: Go on with these members, and no other key?",
    );
  }
  const swapped = facts({ known, disk: copy(["new", "bob"], shared), own: ["new"] });
  assert.equal(outcome(answered(decideSave, swapped)), "bob+me+new: one");
  // Making the same change here settles it.
  assert.equal(
    save({ known, disk: copy(["me", "bob", "eve"], shared), listed: ["eve"] }),
    "bob+eve+me: one",
  );
  assert.equal(
    outcome(trust.decideRemoving(facts({ known, disk: copy(["me"], shared) }), ["bob"], [])),
    "me: one",
  );
  const withPlugin = logOf("me", "age1yubikey1abc");
  assert.equal(
    save({ known: saved(withPlugin), disk: copy(["me", "a", "b"], withPlugin) }),
    "age1yubikey1abc+me: one",
  );
  // A vault without a log may have a key that the remote's log does not name.
  assert.match(
    sync({ disk: copy(["me", "paper"]), remote: copy(["me"], mine, ["two"]) }),
    /^ask: Go on/,
  );
});

Deno.test("E3: a save goes to the members, as the record knows them", () => {
  assert.equal(save({ known: saved(shared), disk: copy(["me", "bob"], shared) }), "bob+me: one");
  assert.equal(
    save({ known: saved(shared, lessBob), disk: copy(["me", "bob"], shared) }),
    "me: one",
  );
});

Deno.test("E4: nothing is saved without a copy from after the latest passwd", () => {
  const [known, old] = [saved(afterPasswd(plain)), copy("old", plain)];
  assert.equal(save({ known, disk: old }), OUTDATED);
  assert.equal(sync({ known, disk: old, remote: copy("other", afterPasswd(plain)) }), OUTDATED);
  // With no vault on disk, the hint's `passwd` would have nothing to work on.
  assert.equal(sync({ known, remote: old }), "as it is: one");
  const putBack = trust.decideSync(
    facts({ known, remote: old, earlier: [copy("old", plain, ["two"])] }),
  );
  assert.deepEqual([
    outcome(putBack),
    `refuse: ${putBack.stopsWith.message.replace(/file\d+/, "FILE")}`,
  ], ["as it is: two", OUTDATED]);
});

Deno.test("E5: the passphrase of the latest passwd stays, whichever side has it", () => {
  const [old, next] = [copy("old", plain), copy("new", afterPasswd(plain), ["two"])];
  assert.equal(sync({ disk: old, remote: next }), "new: one two");
  assert.equal(sync({ disk: next, remote: old }), "new: one two");
  const both = plan(
    trust.decideSync(facts({ disk: next, remote: copy("new", afterPasswd(plain)) })),
  );
  assert.equal(both.log!.kind, "passphrase");
  const stronger = { ...old, header: { ...old.header, workFactor: 9 }, digest: "other" };
  const { encryption } = plan(
    trust.decideSync(facts({ disk: copy("old", plain, ["two"]), remote: stronger })),
  );
  assert.deepEqual(encryption, { kind: "passphrase", passphrase: "old", workFactor: 9 });
});

Deno.test("E6: a key that the chosen copy removed and then added again stays", () => {
  const back = afterRemoval(shared, "bob").with([{ add: "bob" }]);
  const given = facts({
    known: saved(back),
    disk: copy(["me", "bob"], back.with([{ to: "keys" }, { add: "me" }, { add: "bob" }])),
    remote: copy("theirs", afterPasswd(back)),
  });
  assert.equal(outcome(answered(trust.decideSync, given)), "bob+me: one");
});

Deno.test("E6: where nothing shows which is newer, the person chooses", () => {
  const toKeys = plain.with([{ to: "keys" }, { add: "me" }]);
  const disk = copy("ours", afterPasswd(plain));
  for (
    const [remote, theirs] of [[copy("theirs", afterPasswd(plain)), "theirs"], [
      copy(["me"], toKeys),
      "me",
    ]] as const
  ) {
    for (const [option, stays] of ["ours", theirs].entries()) {
      const chosen = answered(trust.decideSync, facts({ disk, remote }), option);
      assert.deepEqual([outcome(chosen), chosen.log!.starts.length], [`${stays}: one`, 1]);
    }
    const assumed = (mode: string) =>
      (trust.decideSync(facts({ disk, remote, mode })) as trust.Question).assumed;
    assert.deepEqual([assumed("check"), assumed("trust")], [undefined, 1]);
  }
  assert.equal(save({ disk: copy("by age", mine) }), "ask: Keep that change?");
  assert.equal(outcome(answered(decideSave, facts({ disk: copy(["me"], plain) }))), "me: one");
  assert.equal(
    outcome(answered(decideSave, facts({ disk: copy(["me", "bob"], plain) }))),
    LOCKS_OUT,
  );
});

Deno.test("R1: a backup from before any log is not saved under a replaced passphrase", () => {
  const [known, disk] = [saved(afterPasswd(plain)), copy("old")];
  assert.equal(save({ known, disk }), OUTDATED);
  assert.equal(sync({ known, disk }), OUTDATED);
  assert.equal(save({ known: saved(plain), disk }), "old: one");
  assert.equal(
    save({ known: { ...known, written: { digest: disk.digest, keys: [] } }, disk }),
    "old: one",
  );
});

Deno.test("R1: nor is a copy under another path, once this machine has synced a `passwd`", () => {
  const changed = afterPasswd(shared);
  for (
    const disk of [copy("old", shared.with([{ to: "passphrase" }])), copy(["me", "bob"], shared)]
  ) {
    assert.equal(
      save({ known: saved(disk.log!), otherRecords: [pushed(changed)], disk }),
      OUTDATED,
    );
  }
  // A copy that was given another passphrase and never synced says nothing about this one.
  assert.equal(
    save({
      known: saved(shared),
      otherRecords: [saved(changed)],
      disk: copy(["me", "bob"], shared),
    }),
    "bob+me: one",
  );
});

Deno.test("R2: a removed key stays out until the person names it", () => {
  const [known, removed] = [saved(shared, lessBob), "refuse: bob was removed from the vault"];
  assert.equal(save({ known, disk: copy(["me"], lessBob), listed: ["bob"] }), removed);
  assert.equal(save({ known, disk: copy(["me", "bob"]), listed: ["bob"] }), removed);
  assert.equal(
    sync({ known, disk: copy(["me", "bob"], logOf("me", "bob")), isLibrary: true }),
    removed,
  );
  assert.equal(
    outcome(trust.decideAdding(facts({ known, disk: copy(["me"], lessBob) }), [key("bob")])),
    "bob+me: one",
  );
  // If another machine brings it back, it needs accepting anew.
  assert.equal(save({ known, disk: copy(["me", "bob"], lessBob.with([{ add: "bob" }])) }), ACCEPT);
  const unnamed = plain.with([{ to: "keys", unnamed: true }, { add: "me" }]);
  assert.match(
    save({ disk: copy(["me"], unnamed), listed: ["bob"] }),
    /may be a key that was removed/,
  );
});

Deno.test("R3: a post-quantum key does not join a classic one", () => {
  const adding = (text: string) =>
    outcome(trust.decideAdding(facts({ disk: copy(["me"], mine) }), [key(text)]));
  assert.equal(
    adding("age1pq1abc"),
    "refuse: a post-quantum key and a classic one cannot share a vault",
  );
  assert.equal(adding("age1yubikey1abc"), "age1yubikey1abc+me: one");
});

Deno.test("R4: only the person lets a key in", () => {
  const disk = copy(["me"], mine);
  assert.equal(save({ disk, listed: ["bob"] }), "bob+me: one");
  const fromRemote = { listed: ["bob"], isListInClone: true };
  assert.equal(save({ disk, ...fromRemote }), ACCEPT);
  assert.equal(save({ disk: copy(["me"]), ...fromRemote }), ACCEPT);
  const toBoth = { kind: "keys", recipients: [key("me"), key("bob")] } as const;
  assert.equal(outcome(trust.decideRekeying(facts({ disk, ...fromRemote }), toBoth, [])), ACCEPT);
  assert.equal(outcome(trust.decideRekeying(facts({ disk }), toBoth, [])), "bob+me: one");
});

Deno.test("R5: first use trusts the file that was here before anything was fetched", () => {
  const [disk, later] = [
    copy(["me", "bob"], shared),
    copy(["me", "bob", "eve"], shared.with([{ add: "eve" }]), ["two"]),
  ];
  const first = plan(decideSave(facts({ disk, ...FIRST_USE })));
  assert.deepEqual([first.accepted, first.notes], [["me", "bob"], [
    "first use on this machine, so taking on trust: bob",
  ]]);
  assert.equal(sync({ disk, remote: later, ...FIRST_USE }), ACCEPT);
  assert.equal(save({ disk: later, baseline: trust.baselineOf(disk), ...FIRST_USE }), ACCEPT);
  assert.deepEqual(plan(trust.decideSync(facts({ remote: later, ...FIRST_USE }))).accepted, [
    "me",
    "bob",
    "eve",
  ]);
  assert.equal(save({ disk, firstUseOf: "path" }), ACCEPT);
  // Without a log the list names the members, if it fits the first file that tuck opened here.
  const withList = {
    disk: copy(["me", "bob"]),
    listed: ["bob"],
    isListInClone: true,
    ...FIRST_USE,
  };
  assert.equal(save({ ...withList, baseline: trust.baselineOf(withList.disk) }), "bob+me: one");
  assert.equal(save({ ...withList, baseline: trust.baselineOf(copy(["me", "joe"])) }), ACCEPT);
  assert.equal(save({ ...withList, disk: copy(["me"]) }), ACCEPT);
  // Under another path, only what was accepted there counts, and has not been removed anywhere.
  assert.equal(save({ disk: later, ...FIRST_USE, otherRecords: [saved(shared)] }), ACCEPT);
  assert.deepEqual(
    plan(decideSave(facts({ disk, ...FIRST_USE, otherRecords: [saved(shared)] }))).notes,
    [],
  );
  assert.equal(
    save({ disk, ...FIRST_USE, otherRecords: [saved(shared), saved(shared, lessBob)] }),
    "refuse: bob was removed from the vault",
  );
  assert.equal(save({ disk, ...FIRST_USE, otherRecords: [saved(mine)] }), "bob+me: one");
});

Deno.test("R6: any other member is asked about, and is recorded only with the save", () => {
  const given = facts({ disk: copy(["me", "bob"], shared) });
  const { refusal } = decideSave(given) as trust.Question;
  assert.deepEqual(refusal.waiting!.map(({ key }) => key), ["bob"]);
  assert.deepEqual(answered(decideSave, given).accepted, ["me", "bob"]);
});

Deno.test("R7: a removal, a passwd and an unproven copy each add one secret", () => {
  const added = (decision: trust.Decision) => plan(decision).log!.newSecretHashes.length;
  const disk = copy(["me", "bob"], shared);
  assert.equal(added(trust.decideRemoving(facts({ disk }), ["bob"], [])), 1);
  assert.equal(
    added(
      trust.decideRekeying(facts({ disk: copy("p") }), copy("q").header as trust.ToPassphrase, []),
    ),
    1,
  );
  assert.equal(
    added(trust.decideSync(facts({ disk: copy(["me"]), remote: copy(["me"], mine, ["two"]) }))),
    1,
  );
  assert.equal(added(decideSave(facts({ disk, known: saved(shared) }))), 0);
  assert.equal(added(decideSave(facts({ disk: copy(["me"], lessBob) }))), 1);
  // Each of two members who were removed at the same time knows the other removal's secret.
  const three = shared.with([{ add: "eve" }]);
  const [ours, theirs] = [
    copy(["me", "eve"], afterRemoval(three, "bob")),
    copy(["me", "bob"], afterRemoval(three, "eve")),
  ];
  assert.equal(added(trust.decideSync(facts({ disk: ours, remote: theirs }))), 3);
});

Deno.test("R8: a file that is the result already is taken as it is", () => {
  const reused = (given: object) =>
    plan(trust.decideSync(facts({ known: saved(shared), ...given }))).reuse;
  const [less, more] = [copy(["me", "bob"], shared), copy(["me", "bob"], shared, ["one", "two"])];
  assert.equal(reused({ disk: less, remote: more, known: trust.NOTHING_KNOWN }), more);
  assert.equal(reused({ disk: more, remote: less }), undefined);
  assert.equal(
    reused({ disk: more, remote: less, known: { ...saved(shared), files: [more.digest] } }),
    more,
  );
  assert.equal(reused({ disk: more, remote: less, isLibrary: true }), more);
  assert.equal(reused({ disk: copy(["me"], lessBob), remote: more }), undefined);
  const [ours, theirs] = [copy("p", plain, ["b", "a"]), copy("p", plain, ["a", "b"])];
  assert.equal(reused({ disk: ours, remote: theirs }), theirs);
  assert.equal(reused({ disk: ours, remote: theirs, remoteHasMoved: false }), ours);
});

Deno.test("R9: passwd names each key that it drops", () => {
  const notes = (disk: trust.Copy, ...keys: string[]) =>
    (trust.checkRekeying(facts({ disk }), keys.map((text) => key(text))) as trust.Question)?.notes;
  assert.deepEqual(notes(copy(["me", "bob"], shared), "me"), ["loses access: bob"]);
  assert.deepEqual(notes(copy(["me", "bob"]), "me"), [
    "loses access: 1 key that the vault does not name, unless listed",
  ]);
  assert.equal(notes(copy(["me"], mine), "me", "bob"), undefined);
  assert.equal(notes(copy("p")), undefined);
});

Deno.test("N1: an edit adds no log, and drops no recipient", () => {
  assert.equal(plan(decideSave(facts({ disk: copy("p") }))).log, undefined);
  assert.equal(save({ disk: copy(["me", "bob"]) }), LOCKS_OUT);
  assert.equal(save({ disk: copy(["me", "bob"]), listed: ["bob"] }), "bob+me: one");
});

Deno.test("N2: a sync and a change of keys start the log", () => {
  assert.equal(plan(trust.decideSync(facts({ disk: copy("p") }))).log!.kind, "passphrase");
  const given = facts({ disk: copy(["me", "bob"]), listed: ["bob"] });
  assert.deepEqual(plan(trust.decideSync(given)).log!.members.map(({ key }) => key), ["bob", "me"]);
  assert.equal(outcome(trust.decideAdding(given, [key("eve")])), "bob+eve+me: one");
  assert.equal(outcome(trust.decideRemoving(given, ["bob"], [])), "me: one");
  assert.equal(outcome(trust.decideAdding(facts({ disk: given.disk }), [key("eve")])), LOCKS_OUT);
});

Deno.test("N3: a key that the remote's copy has lost is not brought back on a guess", () => {
  const given = { disk: copy(["me", "bob"], undefined, ["one", "two"]), listed: ["bob"] };
  assert.equal(sync({ ...given, remote: copy(["me"]) }), "ask: Go on with the remote's keys?");
  assert.equal(sync({ ...given, remote: copy(["me"]), remoteHasMoved: false }), "bob+me: one two");
  assert.equal(
    sync({ ...given, remote: copy(["me"], undefined, ["one", "two"]) }),
    "as it is: one two",
  );
  const swapped = facts({
    disk: copy(["me"], undefined, ["one", "two"]),
    remote: copy(["new"]),
    own: ["me", "new"],
  });
  assert.equal(outcome(answered(trust.decideSync, swapped)), "new: one two");
});

Deno.test("N4: with unknown recipients, only a file that needs no merge is synced", () => {
  const [less, more] = [copy(["me", "bob"]), copy(["me", "bob"], undefined, ["one", "two"])];
  assert.equal(sync({ disk: more, remote: less }), "as it is: one two");
  assert.equal(sync({ disk: less, remote: more }), "as it is: one two");
  assert.equal(
    sync({ disk: more, remote: copy(["me", "bob"], undefined, ["one", "three"]) }),
    LOCKS_OUT,
  );
  assert.equal(sync({ disk: copy(["me"], undefined, ["two"]), remote: less }), LOCKS_OUT);
  assert.equal(sync({ disk: more, known: saved(mine) }), LOCKS_OUT);
});

Deno.test("E2, E6: --trust-remote answers for a script, and only with what is on offer", () => {
  const assumed = (given: object) => (trust.decideSync(facts(given)) as trust.Question).assumed;
  const odd = {
    known: saved(shared),
    disk: copy(["me", "bob"], shared),
    remote: copy(["me"], shared),
  };
  assert.deepEqual([assumed(odd), assumed({ ...odd, mode: "trust" })], [undefined, 0]);
  const [ours, theirs] = [afterPasswd(plain), afterPasswd(plain)];
  const earlier = [copy("theirs", theirs)];
  assert.equal(
    assumed({ disk: copy("ours", ours), earlier, remote: copy("theirs", theirs), mode: "trust" }),
    1,
  );
});

Deno.test("E3, E6: neither a vault that began apart nor a choice brings a removed key back", () => {
  const started = AccessLog.begin().with([{ to: "keys" }, { add: "me" }, { remove: "bob" }]);
  const apart = facts({
    disk: copy(["me"], started),
    remote: copy(["me", "bob"], shared, ["two"]),
  });
  assert.equal(outcome(answered(trust.decideSync, apart)), "me: one two");

  const three = shared.with([{ add: "eve" }]);
  const restarted = three.with([{ to: "keys" }, { add: "me" }, { add: "bob" }, { add: "eve" }]);
  const remote = copy(["me", "bob", "eve"], restarted);
  const choose = (log: AccessLog) =>
    outcome(answered(trust.decideSync, facts({ disk: copy("p", afterPasswd(log)), remote }), 1));
  assert.equal(choose(afterRemoval(three, "bob")), "eve+me: one");
  // Keys of which ours was removed are not on offer.
  assert.equal(choose(afterRemoval(three, "me")), "p: one");
});

Deno.test("E4: a vault made anew cannot go back to a passphrase that this machine has replaced", () => {
  const anew = AccessLog.begin().with([{ to: "passphrase" }], [plain]).withNewSecret();
  const given = {
    known: saved(plain, anew),
    disk: copy("new", anew, ["two"]),
    remote: copy("old", plain),
  };
  assert.equal(sync(given), "new: one two");
});

Deno.test("K1: a save records its log apart from unrelated ones, and drops a removed key once", () => {
  const known = saved(shared, mine, lessBob);
  assert.deepEqual([known.logs.map(({ events }) => events.length), known.accepted], [[1, 4], [
    "me",
  ]]);
  assert.doesNotMatch(
    JSON.stringify(known.logs.map((log) => log.toJson())),
    new RegExp(shared.toJson().secrets[0]),
  );
  // The person has accepted the key again, because another machine brought it back.
  const again = { ...known, accepted: ["me", "bob"] };
  const later = trust.afterSave(
    again,
    plan(decideSave(facts({ known: again, disk: copy(["me"], lessBob) }))),
    "f",
    undefined,
  );
  assert.deepEqual(later.accepted, ["me", "bob"]);
});

Deno.test("K1: without a log, it records whom the file went to, where that will matter", () => {
  const written = (given: object) => {
    const all = facts(given);
    return trust.afterSave(all.known, plan(decideSave(all)), "next", undefined).written;
  };
  assert.deepEqual(written({ disk: copy(["me", "bob"]), listed: ["bob", "me"] }), {
    digest: "next",
    keys: ["bob", "me"],
  });
  assert.equal(written({ disk: copy(["me"]) }), undefined);
  assert.deepEqual(written({ disk: copy("p"), known: saved(plain) }), { digest: "next", keys: [] });
  const known = { ...trust.NOTHING_KNOWN, written: { digest: "next", keys: [] } };
  assert.equal(trust.combine(known, trust.NOTHING_KNOWN).written, known.written);
});

Deno.test("K1, K2: the vault holds the last synced copy until another file takes its place", () => {
  const [first, second] = [copy("p", plain), copy("p", plain)];
  const synced = trust.afterMerge(pushed(plain), plain, first.digest);
  const saveOver = (replaced: string) =>
    trust.afterSave(synced, plan(decideSave(facts({ disk: first }))), second.digest, replaced);
  const holds = (known: trust.Knowledge, digest: string, disk = second) =>
    diskHoldsAllOf(facts({ known, disk }), digest);
  assert.deepEqual([
    holds(saveOver(first.digest), first.digest),
    holds(saveOver(first.digest), "other"),
  ], [true, false]);
  assert.equal(holds(saveOver("a backup"), first.digest), false);
  assert.deepEqual(saveOver(first.digest).files, ["an earlier file", first.digest, second.digest]);
  // A change of keys notes what it holds, which counts only in a believed file.
  const covering = (log: AccessLog) => copy(["me"], log.with([{ add: "me", covers: ["old"] }]));
  assert.deepEqual([
    holds(pushed(mine), "old", covering(mine)),
    holds(pushed(mine), "old", covering(logOf())),
  ], [true, false]);
  const many = { ...synced, files: Array.from({ length: 600 }, (_, i) => `${i}`) };
  assert.equal(
    trust.afterSave(many, plan(decideSave(facts({ disk: first }))), "last", undefined).files.length,
    500,
  );
});

Deno.test("a merge that changes nothing saves nothing, and warns only of a doubtful file", () => {
  const decide = (disk: trust.Copy | undefined, file: trust.Copy) =>
    plan(trust.decideMerge(facts({ disk }), file, copy("new").header as trust.ToPassphrase));
  const [keys, passphrase] = [copy(["me"], mine), copy("p", plain)];
  assert.deepEqual(
    [decide(keys, copy(["me"], mine)).reuse, decide(keys, copy(["me"], mine)).notes],
    [keys, []],
  );
  assert.deepEqual(decide(passphrase, copy("q", undefined, ["two"])).notes, []);
  for (
    const [disk, file] of [[keys, copy(["me"], undefined, ["two"])], [
      passphrase,
      copy(["me"], mine, ["two"]),
    ]]
  ) {
    assert.match(decide(disk, file).notes.join(), /nothing shows that a reader/);
  }
  assert.equal(outcome({ kind: "go", ...decide(undefined, keys) }), "new: one");
});

Deno.test("R2: a key that the person brings back is no longer held against a backup's log", () => {
  const given = facts({ known: saved(lessBob), disk: copy(["me"]) });
  const { log } = plan(trust.decideAdding(given, [key("bob")]));
  assert.equal(
    save({ known: saved(lessBob, log!), disk: copy(["me", "bob"], log) }),
    "bob+me: one",
  );
});

Deno.test("R3: a vault that has both kinds of key already keeps them", () => {
  const log = logOf("me", "age1pq1abc");
  const disk = copy(["me"], log);
  const header = { ...disk.header, stanzaTypes: ["X25519", "mlkem768x25519"] };
  assert.equal(save({ known: saved(log), disk: { ...disk, header } }), "age1pq1abc+me: one");
});

Deno.test("R5: a list counts for a new vault, and a vault without a log is known by its file", () => {
  const fromClone = { listed: ["bob"], isListInClone: true };
  const toBob = { kind: "keys", recipients: [key("bob")] } as const;
  const created = plan(
    trust.decideSave(facts({ ...fromClone, ...FIRST_USE }), copy("p").entries, toBob),
  );
  assert.deepEqual(created.notes, ["first use on this machine, so taking on trust: bob"]);
  const disk = copy(["me", "bob"]);
  const elsewhere = { ...trust.NOTHING_KNOWN, written: { digest: disk.digest, keys: [] } };
  assert.equal(save({ ...fromClone, disk, ...FIRST_USE, otherRecords: [elsewhere] }), ACCEPT);
  assert.equal(
    save({
      disk: copy(["me", "bob"], shared),
      ...FIRST_USE,
      otherRecords: [{ ...saved(mine, shared), accepted: [] }],
    }),
    ACCEPT,
  );
});

Deno.test("R8: a file that is taken as it is lets no key in, and its header must fit", () => {
  const [disk, remote] = [copy(["me"], mine), copy(["me", "eve"], mine.with([{ add: "eve" }]))];
  const taken = plan(trust.decideSync(facts({ disk, remote })));
  assert.deepEqual([taken.reuse, taken.accepted], [remote, ["me"]]);

  const oneTooMany = facts({ disk, remote: copy(["me", "eve"], mine) });
  assert.equal(outcome(answered(trust.decideSync, oneTooMany)), "me: one");
  const strong = {
    ...copy("p", plain),
    header: { kind: "passphrase", passphrase: "p", workFactor: 9 },
  };
  assert.equal(
    plan(trust.decideSync(facts({ disk: strong, remote: copy("p", plain) }))).reuse,
    strong,
  );
  // With nothing to push, even a list that still has a removed key does no harm.
  const same = copy(["me"], lessBob);
  assert.equal(sync({ disk: same, remote: same, listed: ["bob"] }), "as it is: one");
});

Deno.test("a sync says who gains or loses access, here at once and on the remote after the push", () => {
  const told = (given: object) => {
    const { accessChanged, notes, notesAfterPush } = trust.decideSync(
      facts({ known: saved(shared), ...given }),
    ) as trust.SyncPlan;
    return [accessChanged, notes, notesAfterPush];
  };
  const [both, less] = [copy(["me", "bob"], shared), copy(["me"], lessBob)];
  assert.deepEqual(told({ disk: both, remote: copy(["me", "bob"], shared) }), [false, [], []]);
  assert.deepEqual(told({ disk: both, remote: less }), [true, ["removed a member: bob"], []]);
  assert.deepEqual(told({ disk: less, remote: both }), [true, [], ["removed a member: bob"]]);
  assert.deepEqual(
    told({
      disk: copy("new", plain.with([{ to: "passphrase", covers: ["old"] }])),
      stored: [{ place: "remote", label: "theirs", digest: "old", tried: "quietly" }],
      known: trust.NOTHING_KNOWN,
    }),
    [
      true,
      [],
      ["from now on theirs opens with this vault's passphrase"],
    ],
  );
});

Deno.test("a removal that the library's `entries.merge` brings counts in that very save", () => {
  const disk = copy(["me", "bob"], shared);
  const entries = disk.entries.clone();
  entries.merge(copy(["me"], lessBob).entries);
  assert.equal(
    outcome(trust.decideSave(facts({ known: saved(shared), disk }), entries)),
    "me: one",
  );
});

Deno.test("B10: a vault that the remote knows keeps its say, and one that it does not has none", () => {
  const remote = copy("theirs", undefined, ["two"]);
  assert.equal(
    sync({ known: pushed(plain), disk: copy("ours", plain), remote }),
    "ask: Which stays?",
  );
  assert.equal(sync({ disk: copy("ours", plain), remote }), "theirs: one two");
});

Deno.test("N1 to N4: types of key count, and the list or --trust-remote gets a sync going", () => {
  const disk = copy(["me", "bob"]);
  const other = {
    ...facts({ disk }),
    caller: { ...facts({}).caller, listed: [key("bob", "ssh-rsa")] },
  };
  assert.equal(outcome(decideSave(other)), LOCKS_OUT);
  const plugin = { ...other, caller: { ...other.caller, listed: [{ text: "age1yubikey1abc" }] } };
  assert.equal(outcome(trust.decideAdding(plugin, [key("eve")])), "age1yubikey1abc+eve+me: one");

  // A list that is just as long as the header starts the log, and a longer one does not.
  const logged = (listed: string[]) =>
    plan(trust.decideSync(facts({ disk, remote: disk, listed, remoteHasMoved: false }))).log
      ?.members.length;
  assert.deepEqual([logged(["bob"]), logged(["bob", "eve"])], [2, undefined]);
  const lost = { disk: copy(["me", "bob"], undefined, ["one", "two"]), remote: copy(["me"]) };
  const assumed = (mode: string) =>
    (trust.decideSync(facts({ ...lost, mode })) as trust.Question).assumed;
  assert.deepEqual([assumed("check"), assumed("trust")], [undefined, 0]);
  assert.equal(outcome(answered(trust.decideSync, facts(lost))), "me: one two");
});

Deno.test("B9, K2: a log that is on record whole keeps its say, and a merged secret counts as shown", () => {
  // A `passwd` of a backup from before any log began this one, which follows the older log.
  const later = AccessLog.begin().with([{ to: "passphrase" }], [mine]).withNewSecret();
  const given = { disk: copy("new", later), remote: copy(["me"], mine, ["one", "two"]) };
  assert.equal(
    sync({ ...given, known: trust.afterPush(saved(later, mine), mine, facts({})) }),
    "new: one two",
  );
  assert.equal(sync({ ...given, known: pushed(mine) }), "as it is: one two");
  assert.deepEqual(trust.afterMerge(trust.NOTHING_KNOWN, mine, "file").shown, mine.secretHashes);
});
