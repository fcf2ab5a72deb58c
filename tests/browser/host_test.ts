// What a page gets, and what it can change.

import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { oneTimeCode } from "../../mod.ts";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE } from "../support/cli.ts";
import { randomKey } from "./extension.ts";
import { Desktop } from "./support.ts";

const OTP = "JBSWY3DPEHPK3PXP";
const MAIL = { username: "ada", password: "hunter2", url: "https://mail.example.org/" };
const BANK = { username: "a.l.", password: "gold", url: "https://bank.example", otp: OTP };

Deno.test("only a paired extension gets anything", async (t) => {
  using desktop = await Desktop.holding({ "money/bank": BANK });
  const { dialog } = desktop;
  await using paired = await desktop.paired();
  const [{ uuid }] = (await paired.logins(BANK.url)).entries;
  const before = desktop.bytes();

  async function getsNothing(extension: typeof paired) {
    const { idKey: key } = extension;
    const save = { url: BANK.url, login: "eve", password: "x", id: "firefox" };
    const requests = [
      ["test-associate", { id: "firefox", key }],
      ["get-logins", { url: BANK.url, keys: [{ id: "firefox", key }] }],
      ["get-logins", { url: BANK.url }],
      ["get-totp", { uuid }],
      ["get-database-groups", {}],
      ["create-new-group", { groupName: "new" }],
      ["set-login", save],
      ["set-login", { ...save, uuid }],
    ] as const;
    for (const [action, fields] of requests) {
      assert.deepEqual(await extension.ask(action, fields), {
        errorCode: 8,
        error: "this browser is not paired with tuck",
      }, action);
    }
    assert.deepEqual([desktop.bytes(), dialog.windows()], [before, []]);
  }

  await using other = await desktop.host();
  await t.step("a stranger gets nothing, though the vault is open", async () => {
    dialog.answer(PASSPHRASE);
    await other.unlock();
    dialog.windows();
    await getsNothing(other);
  });

  await t.step("nor by showing what the pairing's file holds", async () => {
    const [file] = globSync(desktop.path(".local/state/**/pairings/firefox"));
    const stored = Deno.readTextFileSync(file);
    assert.equal(Deno.statSync(file).mode! & 0o777, 0o600);
    assert.ok(!stored.includes(paired.idKey));
    const { keyHash } = JSON.parse(stored);
    for (other.idKey of [keyHash, Uint8Array.fromHex(keyHash).toBase64()]) await getsNothing(other);
  });

  await t.step("nor after the person has said no", async () => {
    other.idKey = randomKey();
    dialog.answer("cancel");
    assert.deepEqual(await other.pair(), { errorCode: 6, error: "the pairing was declined" });
    assert.match(dialog.windows().join(), /^CONFIRM .*Let the extension in firefox fill and save/s);
    await getsNothing(other);
  });

  await t.step("a second profile gets a name of its own", async () => {
    dialog.answer("yes");
    assert.deepEqual(await other.pair(), { id: "firefox-2" });
    dialog.windows();
    assert.deepEqual(await other.names(BANK.url), ["bank"]);
  });

  await t.step("new keys must prove the pairing again, and the same ones need not", async () => {
    await other.greet();
    assert.ok((await other.ask("get-database-groups")).groups);
    await other.greet({ newKeys: true });
    assert.equal((await other.ask("get-database-groups")).errorCode, 8);
    assert.deepEqual(await other.ask("test-associate", { key: other.idKey }), { id: "firefox-2" });
  });

  await t.step("`forget` cuts a running host off, and the extension may connect anew", async () => {
    await desktop.ok(["browser", "forget", "firefox", "firefox-2"]);
    await paired.isTold("database-locked");
    await getsNothing(paired);
    assert.ok(await paired.isOpen());
  });

  await t.step("a pairing is for one vault", async () => {
    dialog.answer("yes", PASSPHRASE);
    assert.deepEqual(await paired.pair(), { id: "firefox" });
    dialog.windows();
    Deno.copyFileSync(desktop.vault, desktop.path("copy.age"));
    await desktop.ok(["browser", "install", "firefox", "--vault=copy.age"]);
    await using elsewhere = await desktop.host();
    elsewhere.idKey = paired.idKey;
    await getsNothing(elsewhere);
  });
});

Deno.test("a page gets only the logins that fit its site", async (t) => {
  const sites = {
    "example": "https://example.org",
    "mail": "mail.example.org/inbox",
    "port": "https://example.org:8443",
    "plain": "http://plain.example",
    "books": "https://bücher.example",
    "router": "http://192.168.1.1",
    "pages": "https://ada.github.io",
    "suffix": "https://co.uk",
    "file": "file://example.org/login.html",
  };
  using desktop = await Desktop.holding({
    ...Object.fromEntries(
      Object.entries(sites).map(([name, url]) => [name, { url, password: "x" }]),
    ),
    "money/bank": { ...BANK, notes: "private", title: "Bank", pin: "1234" },
    "named.example": { password: "x" },
    "bookmark": { url: BANK.url, notes: "private" },
    "removed": BANK,
  });
  await desktop.ok(["rm", "removed"]);
  await using extension = await desktop.paired();

  await t.step("by host, port and scheme", async () => {
    const expected = {
      "https://example.org/": ["example"],
      "https://www.example.org/": ["example"],
      "https://mail.example.org/inbox/1": ["mail", "example"],
      "https://example.org.evil.example/": [],
      "https://evilexample.org/": [],
      "https://examp1e.org/": [],
      "https://exаmple.org/": [],
      "https://example.org@evil.example/": [],
      "https://example.org:x@evil.example/": [],
      "https://evil.example/?https://example.org/": [],
      "https://xn--bcher-kva.example/": ["books"],
      "https://bucher.example/": [],
      "http://192.168.1.1/": ["router"],
      "http://192.168.1.10/": [],
      "http://10.168.1.1/": [],
      "https://example.org:8443/": ["port"],
      "https://example.org:444/": [],
      "http://example.org/": [],
      "https://plain.example/": ["plain"],
      "https://ada.github.io/": ["pages"],
      "https://eve.github.io/": [],
      "https://shop.co.uk/": [],
      "https://named.example/": [],
      "file://example.org/login.html": [],
      "data:text/html,https://example.org": [],
      "blob:https://example.org/1": [],
      "about:blank": [],
      "": [],
    };
    const actual: Record<string, string[]> = {};
    for (const url of Object.keys(expected)) actual[url] = await extension.names(url);
    assert.deepEqual(actual, expected);
  });

  await t.step("not by where its form is sent", async () => {
    const keys = [{ key: extension.idKey }];
    const fields = { url: "https://evil.example", submitUrl: BANK.url, keys };
    assert.equal((await extension.ask("get-logins", fields)).errorCode, 15);
  });

  await t.step("with no other field, and a code only on request", async () => {
    const reply = await extension.logins(BANK.url);
    const { uuid } = reply.entries[0];
    assert.deepEqual(reply, {
      count: 1,
      entries: [
        { uuid, name: "bank", group: "money", login: "a.l.", password: "gold", totp: "true" },
      ],
    });
    const before = oneTimeCode(OTP).code;
    const { totp } = await extension.ask("get-totp", { uuid });
    assert.ok([before, oneTimeCode(OTP).code].includes(totp));

    await using unsent = await desktop.host();
    desktop.dialog.answer(PASSPHRASE);
    await unsent.ask("test-associate", { key: extension.idKey });
    await unsent.unlock();
    assert.equal((await unsent.ask("get-totp", { uuid })).errorCode, 18);
  });
});

Deno.test("saving", async (t) => {
  using desktop = await Desktop.holding({ mail: { ...MAIL, notes: "kept" }, "money/bank": BANK });
  await using extension = await desktop.paired();
  const { hash } = extension;
  const save = (fields: object) => extension.ask("set-login", { login: "", ...fields });
  const SAVED = { count: null, entries: null, error: "success" };
  const uuidAt = async (url: string) => (await extension.logins(url)).entries[0].uuid;

  await t.step("a changed password keeps the other fields, and the history", async () => {
    const fields = { url: `${MAIL.url}reset`, uuid: await uuidAt(MAIL.url), password: "new" };
    assert.deepEqual(await save(fields), SAVED);
    const vault = await desktop.open();
    assert.deepEqual(vault.get("mail")?.fields, { ...MAIL, password: "new", notes: "kept" });
    assert.deepEqual(vault.history("mail").map(({ fields }) => fields.password), ["hunter2"]);
    assert.equal((await extension.logins(MAIL.url)).entries[0].password, "new");
    assert.deepEqual([extension.hash, desktop.dialog.windows()], [hash, []]);
  });

  await t.step("a new login is named after its host alone, and replaces nothing", async () => {
    const login = "\x1b[2J$(id) ada";
    const url = "https://eve:pw@www.shop.example:8443/reset?token=1";
    for (const password of ["one", "two"]) await save({ url, login, password });
    await save({ url: "http://-$(id)`x'.example/", password: "three" });
    const added = (await desktop.open()).list().slice(2).map(({ name, fields }) => [name, fields]);
    const origin = "https://www.shop.example:8443";
    assert.deepEqual(added, [
      ["shop.example", { username: login, password: "one", url: origin }],
      ["shop.example-2", { username: login, password: "two", url: origin }],
      ["id-x-.example", { password: "three", url: "http://-$(id)`x'.example" }],
    ]);
  });

  await t.step("it goes into the folder that the person chose", async () => {
    const { uuid: groupUuid } = await extension.ask("create-new-group", { groupName: "a b/c" });
    assert.deepEqual(await save({ url: "https://x.example", password: "x", groupUuid }), SAVED);
    const c = { name: "c", uuid: "/a-b/c/", children: [] };
    const children = [
      { name: "a-b", uuid: "/a-b/", children: [c] },
      { name: "money", uuid: "/money/", children: [] },
    ];
    assert.deepEqual(await extension.ask("get-database-groups"), {
      groups: { groups: [{ name: "tuck", uuid: "/", children }] },
    });
    assert.ok((await desktop.open()).get("a-b/c/x.example"));
  });

  await t.step("what is refused changes nothing, and a window says why", async () => {
    const [bank, mail] = [await uuidAt(BANK.url), await uuidAt(MAIL.url)];
    await (await desktop.open()).update((entries) => entries.set("mail", { username: "grace" }));
    const before = desktop.bytes();
    const refusals = [
      [{ url: MAIL.url, uuid: bank, password: "x" }, 18, /not for this site/],
      [{ url: MAIL.url, uuid: mail, password: "x" }, 18, /has changed/],
      [{ url: "file:///login.html", password: "x" }, 14, /only for http and https/],
      [{ url: BANK.url, uuid: bank, password: "" }, 13, /the password is empty/],
      [{ url: BANK.url, password: "x", groupUuid: "/\x1b/" }, 6, /control characters/],
    ] as const;
    for (const [fields, code, reason] of refusals) {
      const { errorCode, error } = await save(fields);
      assert.equal(errorCode, code);
      assert.match(error, reason);
      const window = await desktop.dialog.nextWindow();
      assert.match(window, /^MESSAGE .*The login was not saved/s);
      assert.match(window, reason);
    }
    assert.deepEqual(desktop.bytes(), before);
  });

  await t.step("stderr has no secret", async () => {
    await extension.close();
    const { code, stderr } = await extension.ended();
    assert.equal(code, 0);
    assert.doesNotMatch(stderr, /hunter2|gold|correct horse|JBSW/);
  });
});

Deno.test("a save that the vault's members forbid says how to go on", async () => {
  using desktop = new Desktop();
  const [ours, theirs] = [await keyPair(), await keyPair()];
  desktop.env.TUCK_IDENTITY = desktop.file("key", ours.identity);
  await desktop.ok(["add", "mail", "-g"]);
  await desktop.ok(["browser", "install", "firefox"]);
  await desktop.ok(["keys", "add", (await keyPair()).recipient]);
  // Another machine lets a key in, which this one has not accepted.
  const elsewhere = { XDG_STATE_HOME: desktop.path("elsewhere") };
  await desktop.ok(["keys", "add", theirs.recipient, "--name=eve"], { env: elsewhere });
  const before = desktop.bytes();

  await using extension = await desktop.paired({ answers: [] });
  const reply = await extension.ask("set-login", { url: MAIL.url, login: "a", password: "b" });
  assert.equal(reply.errorCode, 6);
  assert.match(await desktop.dialog.nextWindow(), /not saved.*eve.*tuck keys accept/s);
  assert.deepEqual(desktop.bytes(), before);
});
