import assert from "node:assert/strict";
import { parseKey } from "../../lib/terminal/mod.ts";
import { bytes, pasted } from "../terminal/support.ts";
import { LINES, Model, tableOf, withRecord } from "./support.ts";

const open = (lines = LINES) => new Model(tableOf(lines));
const contents = ({ entries }: Model) => entries.list().map(({ name, fields }) => [name, fields]);
const setPassword = (viewer: Model, text: string) =>
  viewer.press("e tab tab").type(text).press("ctrl+s");

Deno.test("the form adds an entry, masking its secrets, and selects it", () => {
  const viewer = open().press("/ b enter a").type("shop\rbodo\rhunter2\r\r\rone");
  assert.doesNotMatch(viewer.press("alt+enter").type("two").screen, /hunter2/);
  assert.doesNotMatch(viewer.press("tab").screen, /hunter2|two/);
  assert.equal(viewer.press("ctrl+s").selected, "shop");
  const fields = { username: "bodo", password: "hunter2", notes: "one\ntwo" };
  assert.deepEqual(viewer.entries.get("shop")!.fields, fields);
});

Deno.test("Ctrl-G fills in a new password", () => {
  assert.equal(open().press("a x ctrl+g ctrl+s").entries.get("x")!.fields.password, "generated");
});

Deno.test("a refused form stays open with what was typed", () => {
  const viewer = open().press("a").type("bank\rbodo").press("ctrl+s");
  assert.match(viewer.screen, /bodo[^]*already an entry named "bank"/);
  assert.match(viewer.press("up space down ctrl+s").screen, /› name[^]*whitespace/);
  assert.match(viewer.press("2 ctrl+w backspace 2 up up ! ctrl+s").screen, /› otp[^]*base32/);
  viewer.press("ctrl+u").send({ kind: "key", key: pasted("a".repeat(5000)) });
  assert.match(viewer.press("ctrl+s").screen, /limit of 4096/);
  assert.equal(viewer.press("ctrl+u ctrl+s").entries.get("bank2")!.fields.username, "bodo");
});

Deno.test("Escape asks again before it discards typing", () => {
  const viewer = open().press("a x escape");
  assert.match(viewer.screen, /Not saved/);
  assert.equal(viewer.press("escape").selected, "gmail");
  assert.equal(viewer.entries.changed, false);
});

Deno.test("typing replaces a masked value and edits a shown one; the rest is kept exactly", () => {
  const entries = tableOf("");
  entries.add("x", {
    password: "a long old one",
    url: "u",
    constructor: "a\r\n\x1b\tb",
    blank: "",
  });
  const viewer = new Model(entries).press("e tab tab");
  assert.match(viewer.screen, /password +•{8}\n/);
  viewer.type("new").press("ctrl+s e tab tab ctrl+r ! tab ctrl+u ctrl+s");
  const fields = { password: "new!", constructor: "a\r\n\x1b\tb", blank: "" };
  assert.deepEqual(entries.get("x")!.fields, fields);
});

Deno.test("removing asks first", () => {
  assert.equal(open().press("d n d enter d escape").entries.changed, false);
  assert.equal(open().press("j d y").entries.get("bank"), undefined);
});

Deno.test("undo takes back every change in turn, repeated names included", () => {
  const viewer = open();
  const steps = [
    () => setPassword(viewer, "one"),
    () => setPassword(viewer, "two"),
    () => viewer.press("e x tab tab 3 ctrl+s"),
    () => viewer.press("g d y"),
    () => viewer.press("a").type("bank\r\rnew").press("ctrl+s"),
    () => viewer.press("d y"),
    () => viewer.press("g j d y"),
  ];
  const before = steps.map((step) => {
    const snapshot = contents(viewer);
    assert.notDeepEqual(contents(step()), snapshot);
    return snapshot;
  });
  for (const snapshot of before.reverse()) {
    assert.deepEqual(contents(viewer.press("u y")), snapshot);
  }
  assert.match(viewer.press("u").screen, /Nothing to undo/);
});

Deno.test("an edit keeps what another process changed meanwhile", () => {
  const viewer = open().press("j e tab tab").type("mine");
  viewer.entries.set("bank", { username: "theirs" });
  viewer.press("ctrl+s");
  assert.deepEqual(viewer.entries.get("bank")!.fields, { password: "mine", username: "theirs" });
  assert.deepEqual(viewer.press("u y").entries.get("bank")!.fields, {
    password: "pin:9051",
    username: "theirs",
  });
});

Deno.test("a word that is typed without `/` undoes nothing", () => {
  const viewer = setPassword(open(), "mine");
  assert.match(viewer.type("hu").screen, /Undo the change to gmail\? y\/n/);
  assert.equal(viewer.type("b").entries.get("gmail")!.fields.password, "mine");
});

Deno.test("undo does not overwrite another process's later change", () => {
  const viewer = setPassword(open(), "mine");
  viewer.entries.set("gmail", { password: "theirs" });
  assert.match(viewer.press("u y").screen, /changed elsewhere/);
  assert.equal(viewer.entries.get("gmail")!.fields.password, "theirs");
});

Deno.test("an entry that took over the name is not removed in its place", () => {
  const viewer = open().press("d");
  viewer.entries.remove("gmail");
  assert.match(viewer.press("y").screen, /changed elsewhere/);
  assert.equal(viewer.entries.get("gmail")!.fields.password, "second");
});

Deno.test("an edit to an entry that has gone can be saved as a new one", () => {
  const viewer = open().press("j e tab").type("bodo");
  viewer.entries.remove("bank");
  assert.match(viewer.press("ctrl+s").screen, /changed elsewhere/);
  assert.deepEqual(viewer.press("ctrl+s").entries.get("bank")!.fields, {
    username: "bodo",
    password: "pin:9051",
  });
});

Deno.test("Enter goes through the form, and saves at its end", () => {
  assert.deepEqual(open().press("a").type("x\r\rpw\r\r\r\r").entries.get("x")!.fields, {
    password: "pw",
  });
});

Deno.test("notes take several rows, and Up and Down leave them only at the edge", () => {
  const viewer = withRecord({ notes: "first\nsecond line", pin: "1" }).press("e up up");
  assert.match(viewer.screen, /› notes +•{8}\n/);
  assert.match(viewer.type("!\rend").screen, /notes +first\n +second line!\n +end\n +pin/);
  viewer.press("up + up home > down down end ? down");
  assert.equal(viewer.selected, "pin");
  assert.doesNotMatch(viewer.screen, /first/);
  viewer.press("ctrl+s");
  assert.equal(viewer.entries.get("work")!.fields.notes, ">first\nsec+ond line!\nend?");
});

Deno.test("a long note wraps at words, scrolls with the cursor, and is erased by the row", () => {
  const notes = Array.from({ length: 40 }, (_, i) => `word${i} 銀行`).join(" ");
  const viewer = withRecord({ notes }, { columns: 28 }).press("e up ctrl+r");
  assert.match(viewer.screen, /^ {12}word39 銀行$/m);
  assert.doesNotMatch(viewer.screen, /word0/);
  for (let i = 0; i < 39; i++) viewer.press("up");
  assert.match(viewer.screen, /› notes +word0 銀行\n/);
  viewer.press("down end ctrl+u ctrl+k home ctrl+s");
  assert.equal(viewer.entries.get("work")!.fields.notes, notes.replace("word1 銀行 ", ""));
});

Deno.test("Ctrl-N adds a field, or goes to the one of that name", () => {
  const viewer = withRecord({ pin: "1" }).press("e ctrl+n").type("recovery code\rabc");
  assert.match(viewer.screen, /› recovery code +•••\n/);
  viewer.press("ctrl+n").type("name\rada").press("ctrl+n").type("pin\r2");
  viewer.press("ctrl+n x escape ctrl+n enter ctrl+n").type("file:a\r");
  assert.match(viewer.screen, /tuck attach/);
  assert.deepEqual(viewer.press("ctrl+s").entries.get("work")!.fields, {
    pin: "2",
    "recovery code": "abc",
    name: "ada",
  });
});

Deno.test("the form leaves files alone, even when the entry is saved anew", () => {
  const viewer = withRecord({ "file:key": "AAEC" }).press("e tab x");
  assert.doesNotMatch(viewer.screen, /file:/);
  viewer.entries.remove("work");
  viewer.press("ctrl+s ctrl+s");
  assert.deepEqual(viewer.entries.get("work")!.fields, { username: "x", "file:key": "AAEC" });
});

Deno.test("showing one field does not show a generated password", () => {
  assert.doesNotMatch(open().press("a up x ctrl+g").screen, /generated/);
});

Deno.test("text with a byte that is not UTF-8 is refused until it is erased", () => {
  const latin1 = { kind: "key", key: parseKey(Uint8Array.of(0xfc))!.key } as const;
  const paste = Uint8Array.of(...bytes("\x1b[200~gr"), 0xfc, ...bytes("n\x1b[201~"));
  for (const event of [latin1, { kind: "key", key: parseKey(paste)!.key } as const]) {
    const viewer = open().press("a x tab tab").send(event).type("n");
    assert.match(viewer.screen, /not UTF-8/);
    assert.match(viewer.press("tab ctrl+s").screen, /› password[^]*the password is not UTF-8/);
    assert.equal(viewer.entries.changed, false);
    viewer.press("ctrl+u ctrl+n p").send(event).press("n enter");
    assert.match(viewer.screen, /the field's name is not UTF-8/);
    viewer.type("grün").press("ctrl+s");
    assert.deepEqual(viewer.entries.get("x")!.fields, { password: "grün" });
    assert.match(viewer.press("/").send(event).screen, /not UTF-8/);
  }
});

Deno.test("a passphrase with such a byte is tried without it, but cannot be chosen", () => {
  for (const [isNew, answer] of [[false, "given"], [true, undefined]] as const) {
    const viewer = open().send({ kind: "ask", prompt: "Password: ", isNew }).type("gr")
      .send({ kind: "key", key: parseKey(Uint8Array.of(0xfc))!.key }).type("n");
    assert.match(viewer.screen, /Not UTF-8/);
    const { passphrase } = viewer.press("enter").state;
    assert.deepEqual([passphrase!.answer, passphrase!.secret.readings], [answer, ["grn"]]);
  }
});
