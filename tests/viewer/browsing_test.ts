import assert from "node:assert/strict";
import { searchNames } from "../../lib/entries/fuzzy.ts";
import { pasted } from "../terminal/support.ts";
import { LINES, Model, OTP, tableOf, withRecord } from "./support.ts";

const open = (lines = LINES, options = {}) => new Model(tableOf(lines), options);
const numbered = (count: number) =>
  Array.from({ length: count }, (_, i) => `site${i} secret${i}\n`).join("");

Deno.test("the list has a title, a count, lined-up masks of one length, and keys", () => {
  assert.deepEqual(open(LINES, { columns: 44, rows: 9 }).rows, [
    " tuck                                   1/5",
    "─".repeat(44),
    "› gmail        ••••••••",
    "  bank         ••••••••",
    "  gmail~2      ••••••••",
    "  銀行         ••••••••",
    "  (no name 1)  ••••••••",
    "",
    " enter reveal  / filter  ? help  q quit",
  ]);
});

Deno.test("the cursor moves by row, page and end, and stays in the list", () => {
  const viewer = open(numbered(50));
  const moves = {
    k: 0,
    j: 1,
    down: 2,
    up: 1,
    pagedown: 9,
    G: 49,
    pageup: 41,
    g: 0,
    end: 49,
    home: 0,
  };
  for (const [key, index] of Object.entries(moves)) {
    assert.equal(viewer.press(key).selected, `site${index}`);
    assert.ok(viewer.rows[0].endsWith(` ${index + 1}/50`));
  }
});

Deno.test("Enter reveals the selected entry alone, and moving hides it", () => {
  const viewer = open(numbered(3)).press("j enter");
  assert.deepEqual(viewer.screen.match(/secret\d/g), ["secret1"]);
  for (const key of ["j", "k", "enter", "escape", "/", "?", "tab"]) {
    assert.doesNotMatch(open(numbered(3)).press(`enter ${key}`).screen, /secret/);
  }
});

Deno.test("a value longer than the window is shown in full, a page at a time", () => {
  const lines = Array.from({ length: 30 }, (_, i) => `<${i}>`);
  for (const rows of [1, 2, 5, 12]) {
    const viewer = withRecord({ password: lines.join("\n") }, { rows }).press("enter");
    const seen = new Set<string>();
    for (let i = 0; i < 30; i++, viewer.press("space")) {
      for (const [line] of viewer.screen.matchAll(/<\d+>/g)) seen.add(line);
    }
    assert.deepEqual([...seen], lines);
  }
});

Deno.test("a long value at the bottom wraps, and wraps again after a resize", () => {
  const secret = "パスワード🔑x".repeat(9);
  const viewer = open(`${numbered(30)}last ${secret}\n`).press("G enter");
  assert.ok(viewer.screen.replace(/\s/g, "").includes(`last${secret}`));
  viewer.send({ kind: "resize", size: { columns: 30, rows: 10 } });
  assert.ok(viewer.screen.replace(/\s/g, "").includes(`last${secret}`));
});

Deno.test("an entry without a password reveals its other fields", () => {
  assert.match(withRecord({ notes: "safe: 1234" }).press("enter").screen, /notes: safe: 1234/);
});

Deno.test("the filter is fuzzy, takes editing keys, and never matches a secret", () => {
  const viewer = open().press("/").type("bnq");
  assert.match(viewer.screen, /Nothing matches/);
  assert.equal(viewer.state.done, undefined);
  assert.equal(viewer.press("backspace").selected, "bank");
  assert.match(viewer.press("enter enter").screen, /\/bn +1\/1[^]*pin:9051/);
  assert.equal(viewer.press("escape escape").selected, "bank");
  assert.match(viewer.rows[0], /2\/5/);
  for (const text of ["bare", "hunter", "no name"]) {
    assert.match(open().press("/").type(text).screen, /Nothing matches/);
  }
});

Deno.test("the title says when only the best matches are listed", () => {
  assert.match(open(numbered(1500)).press("/ s").rows[0], /1\/1000 best of 1500/);
});

Deno.test("searchNames gives every match, best first", () => {
  const names = ["big-mailer", "work/Gmail", "gmail", "bank", "café"];
  assert.deepEqual(searchNames(names, "gmail"), ["gmail", "work/Gmail", "big-mailer"]);
  assert.deepEqual(searchNames(names, "mail work"), ["work/Gmail"]);
  assert.deepEqual(searchNames(names, "cafe\u0301"), ["café"]);
  assert.deepEqual(searchNames(names, " "), names);
  assert.equal(searchNames(tableOf(numbered(1500)).names(), "s").length, 1500);
});

Deno.test("a line without a name shows only when revealed, and cannot be changed", () => {
  const viewer = open().press("G");
  assert.doesNotMatch(viewer.press("tab").screen, /bare/);
  assert.match(viewer.press("escape enter").screen, /bare-secret/);
  assert.match(viewer.press("d").screen, /can only be revealed or copied/);
});

Deno.test("details mask what is secret, and show the live code", () => {
  const fields = { pin: "4321", otp: OTP, password: "hunter2", username: "bodo" };
  const viewer = withRecord(fields).press("tab").send({ kind: "tick", now: 59_000 });
  assert.match(
    viewer.screen,
    /username +bodo\n› password +•{8}\n +otp +287082 +1 s.*\n +pin +•{8}/,
  );
  assert.match(viewer.send({ kind: "tick", now: 60_000 }).screen, /359152 +30 s/);
  assert.deepEqual(viewer.press("G enter").screen.match(/4321|hunter2|GEZD/g), ["4321"]);
  assert.match(withRecord({ otp: "!?" }).press("tab").screen, /not base32/);
});

Deno.test("keys copy the password, username, code or field, with a countdown", () => {
  const viewer = withRecord({ username: "bodo", password: "pw", otp: OTP, notes: "note" });
  viewer.send({ kind: "tick", now: 59_000 }).press("c b o tab G c");
  assert.deepEqual(viewer.copied, ["pw", "bodo", "287082", "note"]);
  assert.match(viewer.send({ kind: "tick", now: 64_000 }).screen, /notes of work · clears in 40 s/);
  assert.doesNotMatch(viewer.send({ kind: "tick", now: 104_000 }).screen, /Copied/);
  assert.match(open().press("b").screen, /gmail has no username/);
});

Deno.test("30 idle seconds hide a secret, and five idle minutes end the viewer", () => {
  for (const keys of ["enter", "e tab tab ctrl+r"]) {
    const viewer = open().send({ kind: "tick", now: 1000 }).press(keys);
    assert.match(viewer.send({ kind: "tick", now: 30_999 }).screen, /hunter123/);
    assert.doesNotMatch(viewer.send({ kind: "tick", now: 31_000 }).screen, /hunter123/);
    assert.equal(viewer.send({ kind: "tick", now: 300_999 }).state.done, undefined);
    assert.equal(viewer.send({ kind: "tick", now: 301_000 }).state.done, "idle");
  }
});

Deno.test("coming back from Ctrl-Z hides the secret", () => {
  assert.doesNotMatch(open().press("enter").send({ kind: "resume" }).screen, /hunter123/);
});

Deno.test("pasted text runs no command", () => {
  const viewer = open();
  const before = viewer.screen;
  for (const text of ["d", "y", "q", "\r"]) viewer.send({ kind: "key", key: pasted(text) });
  assert.deepEqual([viewer.screen, viewer.state.done], [before, undefined]);
});

Deno.test("help scrolls to its end, and an empty vault says how to begin", () => {
  assert.match(open().press("? G").screen, /q +quit/);
  assert.equal(open().press("? escape").selected, "gmail");
  assert.match(open("").press("j enter tab c e d").screen, /0\/0[^]*Press a to add[^]*tuck add/);
});

function mixed(options = {}) {
  const entries = tableOf("zoo 1\n");
  entries.add("work/mail", { username: "Zoë", url: "https://me:pw@www.example.com/in", pin: "77" });
  entries.add("Bank", { title: "Savings", url: "example.org" });
  entries.append("apple user:ada");
  entries.add("work/chat", { username: "ada" });
  return new Model(entries, options);
}
const names = ({ state }: Model) => state.listing.rows;

Deno.test("plain lines keep their order, and records follow by name", () => {
  assert.deepEqual(names(mixed()), ["zoo", "apple", "Bank", "work/chat", "work/mail"]);
});

Deno.test("a window shows the username and the site as far as it is wide enough", () => {
  assert.deepEqual(mixed().rows.slice(3, 7), [
    "  apple                        ••••••••",
    "  Bank            example.org  ••••••••",
    "  work/chat  ada               ••••••••",
    "  work/mail  Zoë  example.com  ••••••••",
  ]);
  assert.equal(mixed({ columns: 30 }).rows[6], "  work/mail  Zoë  ••••••••");
  assert.equal(mixed({ columns: 24 }).rows[6], "  work/mail  ••••••••");
});

Deno.test("the filter searches usernames, sites and titles, but no secret", () => {
  const found = (query: string) => names(mixed().press("/").type(query));
  assert.deepEqual(found("zoe"), ["work/mail"]);
  assert.deepEqual(found("ada"), ["work/chat"]);
  assert.deepEqual(found("savings .org"), ["Bank"]);
  assert.deepEqual(found("wml example"), ["work/mail"]);
  assert.deepEqual(found("77"), []);
});

Deno.test("the filter ranks a name above a field, and that above scattered letters", () => {
  const entries = tableOf("m-a-i-l 1\ngmail 2\nwork/mail-old 3\nmail 4\n");
  entries.add("post", { url: "mail.example.com" });
  assert.deepEqual(
    names(new Model(entries).press("/").type("mail")),
    ["mail", "work/mail-old", "gmail", "post", "m-a-i-l"],
  );
  const crowded = open(`${numbered(1500)}e 1\n`).press("/ e");
  assert.equal(crowded.selected, "e");
});

Deno.test("a file is listed with its size, and neither revealed nor copied", () => {
  const viewer = withRecord({ "file:a b.pdf": "AAAA".repeat(512) });
  assert.match(viewer.press("enter").screen, /file:a b.pdf: 1.5 KiB/);
  assert.match(viewer.press("tab").screen, /› file:a b.pdf +1.5 KiB/);
  assert.match(viewer.press("c enter").screen, /tuck extract work 'a b.pdf'/);
  assert.deepEqual([viewer.copied, viewer.screen.includes("AAAA")], [[], false]);
});

Deno.test("on an entry with only a one-time secret, Enter and c give the code, which keeps time", () => {
  const model = withRecord({ username: "ada", otp: OTP }).press("enter");
  assert.match(model.screen, /755224/);
  assert.doesNotMatch(model.screen, /GEZD/);
  model.send({ kind: "tick", now: 29_000 }).press("c").send({ kind: "tick", now: 31_000 });
  assert.match(model.screen, /287082/);
  assert.deepEqual(model.press("tab c").copied, ["755224", "287082"]);
});
