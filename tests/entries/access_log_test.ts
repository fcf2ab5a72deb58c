import assert from "node:assert/strict";
import { AccessLog } from "../../lib/entries/mod.ts";

const first = AccessLog.begin().with([{ add: "a", name: "old" }, { add: "b", name: "desk" }]);
const summary = (log: AccessLog) => [
  log.kind,
  log.members.map(({ key, name }) => `${key}:${name}`).join(" "),
  [...log.retired].map(([key, name]) => `${key}:${name}`).join(" "),
];

Deno.test("a log says what the vault is encrypted to, who is a member, and who was", () => {
  const toPassphrase = () => first.with([{ to: "passphrase" }]);
  const toKeys = (add: string) => first.with([{ to: "keys" }, { add }]);
  assert.deepEqual(
    [
      AccessLog.begin().withNewSecret(),
      first.with([{ add: "a", name: "new" }, { add: "a" }, { remove: "b" }]),
      toPassphrase(),
      toKeys("c").merge(toKeys("d")),
      toPassphrase().merge(toPassphrase()),
      toPassphrase().merge(toKeys("c")),
    ].map(summary),
    [
      ["passphrase", "", ""],
      ["keys", "a:new", "b:desk"],
      ["passphrase", "", "a:old b:desk"],
      ["keys", "c:undefined d:undefined", "a:old b:desk"],
      ["unsettled", "", "a:old b:desk"],
      ["unsettled", "", "a:old b:desk c:undefined"],
    ],
  );
});

Deno.test("a merge has each event and each secret once", () => {
  const other = AccessLog.begin().merge(first).with([{ add: "c" }]);
  const merged = first.merge(other);
  assert.deepEqual([merged.events.length, merged.toJson().secrets.length], [3, 2]);
  assert.equal(merged.merge(first), merged);
});

Deno.test("a log needs a new secret until one that it holds follows every retirement", () => {
  const [lessA, lessB] = ["a", "b"].map((remove) => first.with([{ remove }]));
  const renewed = lessA.withNewSecret();
  const withoutIt = first.merge(new AccessLog([], renewed.events));
  assert.deepEqual(
    [
      first,
      lessA,
      first.with([{ to: "keys" }]),
      renewed,
      renewed.merge(lessB.withNewSecret()),
      withoutIt,
    ]
      .map((log) => log.needsNewSecret),
    [false, true, true, false, true, true],
  );
  assert.deepEqual([renewed.newSecretHashes, withoutIt.newSecretHashes], [
    [renewed.secretHashes[1]],
    [],
  ]);
});

Deno.test("JSON of another shape is no log", () => {
  const event = { id: "x", after: [], at: "2026-01-01T00:00:00Z" };
  assert.equal(AccessLog.fromJson({ secrets: ["s"], events: [event] })?.events.length, 1);
  for (
    const wrong of [{ id: 1 }, { after: [1] }, { at: "never" }, { add: 1 }, { to: "both" }, {
      covers: "x",
    }]
  ) {
    assert.equal(
      AccessLog.fromJson({ secrets: ["s"], events: [{ ...event, ...wrong }] }),
      undefined,
    );
  }
  assert.equal(AccessLog.fromJson({ secrets: [1], events: [] }), undefined);
});

Deno.test("an event names only the latest events that it follows, so a log grows in step", () => {
  const { events } = first.with([{ remove: "a" }]);
  assert.deepEqual(events.map(({ after }) => after), [[], [events[0].id], [events[1].id]]);
});
