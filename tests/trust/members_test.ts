// What `keys add`, `keys rm` and `passwd` write into the log, and when they stop.

import assert from "node:assert/strict";
import { AccessLog } from "../../lib/entries/mod.ts";
import * as trust from "../../lib/trust/mod.ts";
import { afterRemoval, answered, copy, facts, key, logOf, outcome, saved } from "./facts.ts";

const shared = logOf("me").with([{ add: "bob", name: "desk" }]);
const [known, disk] = [saved(shared), copy(["me", "bob"], shared)];
const toKeys = (
  ...texts: string[]
) => ({ kind: "keys", recipients: texts.map((text) => key(text)) } as const);
const toPassphrase = copy("new").header as trust.ToPassphrase;

/** The events that a plan adds to a log, in short. */
const news = ({ log }: trust.Plan, before?: AccessLog) =>
  log!.events.filter((event) => !before?.hasEvent(event)).map((
    { add, name, remove, to, unnamed },
  ) =>
    add
      ? `+${add}${name ? `(${name})` : ""}`
      : remove
      ? `-${remove}`
      : to
      ? `${to}${unnamed ? "?" : ""}`
      : "secret"
  ).join(" ");

Deno.test("adding logs a key once, renames a member, and keeps names apart", () => {
  const add = (keys: trust.Key[], name?: string) =>
    trust.decideAdding(facts({ known, disk }), keys, { name }) as trust.Plan & {
      kind: "go";
      added: trust.Key[];
    };
  assert.equal(news(add([key("bob"), { ...key("eve"), comment: "phone" }]), shared), "+eve(phone)");
  assert.equal(news(add([key("bob")], "attic"), shared), "+bob(attic)");
  for (const same of [add([key("bob")]), add([key("bob")], "desk")]) {
    assert.deepEqual([same.added, same.reuse], [[], disk]);
  }
  assert.equal(outcome(add([key("eve")], "desk")), 'refuse: another member is named "desk"');
});

Deno.test("a change of members waits for a header that fits, and needs keys", () => {
  const odd = facts({ known, disk: copy(["me", "bob", "unknown", "too"], shared) });
  for (
    const decision of [
      trust.decideAdding(odd, [key("eve"), key("joe")]),
      trust.decideRemoving(odd, ["bob"], []),
    ]
  ) {
    assert.match(outcome(decision), /^ask: Go on with these members/);
  }
  const plain = facts({ disk: copy("p") });
  for (
    const decision of [
      trust.decideAdding(plain, [key("eve")]),
      trust.decideRemoving(plain, ["bob"], []),
    ]
  ) {
    assert.equal(
      outcome(decision),
      "refuse: FILE is encrypted to a passphrase, so it has no members",
    );
  }
  const emptied = afterRemoval(afterRemoval(shared, "bob"), "me");
  assert.equal(
    outcome(trust.decideAdding(facts({ known: saved(emptied), disk }), [key("eve")])),
    "eve: one",
  );
});

Deno.test("removing asks about the caller's last key, and never takes the vault's last", () => {
  const remove = (keys: string[], more = {}) =>
    outcome(trust.decideRemoving(facts({ known, disk, ...more }), keys, []));
  assert.equal(remove(["me"]), "ask: Remove it?");
  assert.equal(remove(["me"], { own: ["me", "bob"] }), "bob: one");
  assert.match(remove(["me", "bob"]), /^refuse: that is the last key/);
  assert.equal(
    outcome(answered((given) => trust.decideRemoving(given, ["me"], []), facts({ known, disk }))),
    "bob: one",
  );
  // Other keys in the list still count.
  assert.equal(remove(["bob"], { listed: ["bob", "eve"] }), "eve+me: one");
});

Deno.test("passwd between named keys only adds and removes; any other is a start", () => {
  const passwd = (from: trust.Copy, to: trust.Encryption) =>
    news(answered((given) => trust.decideRekeying(given, to, []), facts({ disk: from })), from.log);
  assert.equal(passwd(disk, toKeys("bob", "eve")), "-me +bob(desk) +eve secret");
  assert.equal(passwd(disk, toPassphrase), "passphrase secret");
  assert.equal(passwd(copy("old"), toKeys("me")), "keys +me secret");
  assert.equal(passwd(copy(["me", "unknown"]), toKeys("me")), "+me keys? +me secret");
  assert.equal(passwd(copy(["me"], AccessLog.begin()), toKeys("me")), "keys +me secret");
  assert.equal(
    outcome(trust.decideRekeying(facts({ disk }), toPassphrase, [])),
    "ask: Lock them out?",
  );
});

Deno.test("passwd to a plugin's key that states no public key works only without a log", () => {
  const to = { kind: "keys", recipients: [{}] } as const;
  assert.equal(
    (trust.decideRekeying(facts({ disk: copy("old") }), to, []) as trust.Plan).log,
    undefined,
  );
  assert.match(
    outcome(trust.decideRekeying(facts({ disk: copy("old", AccessLog.begin()) }), to, [])),
    /^refuse: a plugin/,
  );
});

Deno.test("the roster has the members, then the keys that wait, and counts what else opens the file", () => {
  const roster = (given: object, waiting: string[] = []) => {
    const { members, unknown, removed } = trust.rosterOf(
      facts(given),
      waiting.map((key) => ({ key })),
    );
    return [
      members.map(({ key, accepted }) => accepted ? key : `${key}?`).join(" "),
      unknown,
      removed,
    ];
  };
  assert.deepEqual(roster({ disk }, ["bob", "eve"]), ["me bob? eve?", 0, 0]);
  assert.deepEqual(roster({ disk, known: saved(afterRemoval(shared, "bob")) }), ["me", 0, 1]);
  assert.deepEqual(roster({ disk: copy(["me", "unknown"]) }), ["me", 1, 0]);
  assert.deepEqual(roster({}, ["eve"]), ["eve?", 0, 0]);
});
