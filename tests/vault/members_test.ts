import assert from "node:assert/strict";
import { encrypt } from "../../lib/age/mod.ts";
import {
  exportCsv,
  exportJson,
  importEntries,
  NotFoundError,
  openVault,
  readImport,
} from "../../mod.ts";
import { headerOf, keyPair } from "../support/age.ts";
import { Sandbox } from "../support/cli.ts";

const [mine, friend] = [await keyPair(), await keyPair()];
const identities = [mine.identity];
const textOf = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

/** A sandbox that uses my key, and its vault with one entry. */
async function keyed() {
  const box = new Sandbox();
  box.env.TUCK_IDENTITY = box.file("key", mine.identity);
  const vault = await openVault(box.vault, { identities });
  await vault.update((entries) => entries.append("one 1"));
  return Object.assign(box, { opened: vault });
}

Deno.test("the library adds, lists and removes members, and accepts only its caller's keys", async () => {
  using box = await keyed();
  assert.doesNotMatch(textOf(box.opened.plaintext()), /tuck-access/);
  await box.opened.addMember(friend.recipient, { name: "desk" });
  await box.opened.update((entries) => entries.append("two 2"));
  assert.deepEqual((await openVault(box.vault, { identities: [friend.identity] })).names(), [
    "one",
    "two",
  ]);

  const vault = await openVault(box.vault, { identities });
  assert.deepEqual(
    (await vault.members()).map(({ name, key, accepted }) => [name, key, accepted]),
    [
      [undefined, mine.recipient, true],
      ["desk", friend.recipient, false],
    ],
  );
  await assert.rejects(vault.update((entries) => entries.append("three 3")), /not accepted "desk"/);
  await assert.rejects(vault.removeMember("dsek"), NotFoundError);
  await vault.removeMember("desk");
  await assert.rejects(vault.removeMember(mine.recipient), /the last key/);
  await assert.rejects(openVault(box.vault, { identities: [friend.identity] }), /none of the keys/);
});

Deno.test("the log is no entry, and no export or import carries it", async () => {
  using box = await keyed();
  const vault = box.opened;
  await vault.addMember(friend.recipient);
  assert.deepEqual([vault.names(), vault.removedNames(), vault.unnamed(), vault.warnings()], [
    ["one"],
    [],
    [],
    [],
  ]);
  assert.doesNotMatch(JSON.stringify([exportJson(vault), exportCsv(vault)]), /tuck-access|age1/);

  // As the first release exports it.
  const line = /^tuck-access.*/m.exec(textOf(vault.plaintext()))![0];
  const json = JSON.stringify({
    ...JSON.parse(exportJson(vault)),
    otherLines: [{ after: 1, line }],
  });
  const imported = await readImport(new Blob([json]).stream(), "old.json");
  const other = await openVault(box.path("other.age"), { identities });
  await other.update((entries) => importEntries(entries, imported));
  assert.equal(textOf(other.plaintext()), "one 1\n");
});

Deno.test("a post-quantum key and a classic one are not put together, but a mixed vault saves", async () => {
  using box = await keyed();
  const { recipient } = await keyPair({ postQuantum: true });
  await assert.rejects(box.opened.addMember(recipient), /post-quantum/);
  const add = async (path: string) =>
    (await openVault(path, { identities, recipients: [recipient] })).update((all) =>
      all.append("x 1")
    );
  await assert.rejects(add(box.path("new.age")), /post-quantum/);
  await add(
    box.file("mixed.age", (await encrypt(new Uint8Array(), [mine.recipient, recipient])).file),
  );
  assert.match(headerOf(Deno.readFileSync(box.path("mixed.age"))), /mlkem768x25519[^]*X25519/);
});

Deno.test("`tuck keys` says what went wrong, and never quotes a secret key", async () => {
  using box = await keyed();
  using plain = await Sandbox.with("one 1");
  const refused = async (where: Sandbox, args: string[], code: number, says: RegExp) => {
    const result = await where.tuck(["keys", ...args]);
    assert.match(result.stderr, says);
    assert.doesNotMatch(result.stderr, /AGE-SECRET-KEY-1/);
    assert.equal(result.code, code);
  };
  await refused(plain, ["add", friend.recipient], 1, /hint: `tuck passwd/);
  await refused(box, ["add", friend.identity], 1, /it is a secret key/);
  await refused(box, ["rm", friend.identity], 4, /no member has that name or key/);
  await refused(box, ["remove", "x"], 2, /takes add, rm or accept/);
  await box.ok(["keys", "add", box.file("desk.pub", `# a comment\r\n${friend.recipient}\r\n`)]);
  const [, { since, ...desk }] = JSON.parse(await box.ok(["keys", "--json"]));
  assert.deepEqual(desk, { name: "desk", key: friend.recipient, accepted: true });
  assert.ok(Date.parse(since) <= Date.now());
});

Deno.test("first use names the members taken on trust, unless that cannot be recorded", async () => {
  using box = await keyed();
  await box.opened.addMember(friend.recipient, { name: "desk" });
  const env = { XDG_STATE_HOME: box.file("not-a-folder", "") };
  assert.match((await box.tuck(["add", "two"], { env })).stderr, /has not accepted "desk"/);
  await box.ok(["add", "two", "-R", box.file("desk.pub", friend.recipient)], { env });
  assert.match((await box.tuck(["add", "three"])).stderr, /taking on trust: "desk"/);
  assert.doesNotMatch((await box.tuck(["add", "four"])).stderr, /trust/);

  const folder = box.path(".local/state/tuck/records");
  const record = Deno.readTextFileSync(`${folder}/${[...Deno.readDirSync(folder)][0].name}`);
  const [, secret] = /"secrets":\["(.+?)"/.exec(textOf(box.opened.plaintext()))!;
  assert.deepEqual([record.includes(friend.recipient), record.includes(secret)], [true, false]);
});

Deno.test("removing the key in use asks first, and a key given as a path is not quoted", async () => {
  using box = await keyed();
  await box.opened.addMember(friend.recipient);
  const before = box.bytes();
  await using app = await box.terminal(["keys", "rm", mine.recipient]);
  await app.expectText("that is your own key");
  await app.expectText("Remove it?");
  await app.press("enter");
  await app.expectExit(1);
  assert.deepEqual(box.bytes(), before);
  const { stderr } = await box.tuck(["ls"], { env: { TUCK_IDENTITY: mine.identity } });
  assert.match(stderr, /^tuck: a secret key was given where the name of a file belongs\n/);
});

Deno.test("a list that swaps one key for another says that the old one is still a member", async () => {
  using box = await keyed();
  await box.opened.addMember(friend.recipient, { name: "desk" });
  const list = box.file("new.pub", (await keyPair()).recipient);
  assert.match((await box.tuck(["add", "two", "-R", list])).stderr, /not in the list, .*: "desk"/);
});
