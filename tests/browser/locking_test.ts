// When the host opens the vault, when it asks, and when it forgets.

import assert from "node:assert/strict";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE } from "../support/cli.ts";
import { eventually } from "../support/displays.ts";
import { installPlugin, KEY_PASSPHRASE, underPassphrase } from "../support/keys.ts";
import { Desktop } from "./support.ts";

const SITE = "https://mail.example.org";
const MAIL = { username: "ada", password: "hunter2", url: SITE };
const LOCKED = { errorCode: 1, error: "tuck is locked" };
const NEW_LOGIN = { url: "https://new.example", login: "ada", password: "new" };

Deno.test("a vault with a passphrase", async (t) => {
  using desktop = await Desktop.holding({ mail: MAIL });
  const { dialog } = desktop;
  desktop.useClock();
  await using extension = await desktop.paired();

  async function unlock(passphrase = PASSPHRASE) {
    dialog.answer(passphrase);
    await extension.unlock();
    assert.equal(dialog.windows().length, 1);
    assert.deepEqual(await extension.names(SITE), ["mail"]);
  }

  await t.step("after the lock button, a page brings up no dialog", async () => {
    const holders = async () =>
      JSON.parse((await desktop.tuck(["status", "--json"])).stdout).heldOpenBy;
    assert.deepEqual(await holders(), ["browser"]);
    assert.deepEqual(await extension.ask("lock-database"), {});
    assert.deepEqual(await extension.ask("get-databasehash"), LOCKED);
    assert.deepEqual(await extension.logins(SITE), LOCKED);
    assert.deepEqual([extension.signals, dialog.windows()], [["database-locked"], []]);
    assert.deepEqual(await holders(), []);
  });

  await t.step("clicks bring up one dialog, and requests are answered meanwhile", async () => {
    assert.ok(!await extension.isOpen({ click: true }));
    assert.match(await dialog.nextWindow(), /^GETPIN .*vault\.age.*the extension in firefox/s);
    assert.ok(!await extension.isOpen({ click: true }));
    assert.deepEqual(await extension.logins(SITE), LOCKED);
    assert.equal((await extension.ask("generate-password")).password.length, 24);
    dialog.answer("wrong", PASSPHRASE);
    await extension.isTold("database-unlocked");
    assert.equal(dialog.windows().length, 1);
    assert.deepEqual(await extension.names(SITE), ["mail"]);
  });

  await t.step("`tuck lock` is noticed without a request", async () => {
    extension.signals.length = 0;
    await desktop.ok(["lock"]);
    await extension.isTold("database-locked");
    assert.deepEqual(await extension.logins(SITE), LOCKED);
  });

  await t.step("a cancelled dialog is not followed by another", async () => {
    dialog.answer("cancel");
    await extension.isOpen({ click: true });
    await eventually(
      "the popup says so",
      async () => /cancelled/.test((await extension.ask("get-databasehash")).error),
    );
    assert.equal(dialog.windows().length, 1);
    await unlock();
  });

  await t.step("15 minutes count from the last page that got a login", async () => {
    desktop.setClock(14);
    assert.deepEqual(await extension.names(SITE), ["mail"]);
    desktop.setClock(28);
    assert.deepEqual(await extension.names("https://other.example"), []);
    assert.ok(await extension.isOpen());
    desktop.setClock(29.1);
    await extension.isTold("database-locked");
    assert.deepEqual(await extension.logins(SITE), LOCKED);
    desktop.setClock(0);
    await unlock();
  });

  await t.step("a change from elsewhere shows at the next request", async () => {
    await desktop.ok(["add", "second", "-g", "--url", SITE]);
    assert.deepEqual(await extension.names(SITE), ["mail", "second"]);
    await (await desktop.open()).update((entries) => entries.remove("second"));
    assert.deepEqual(await extension.names(SITE), ["mail"]);
    assert.deepEqual(dialog.windows(), []);
  });

  await t.step("a vault that is gone gives no old logins, and is not made anew", async () => {
    Deno.renameSync(desktop.vault, desktop.path("aside"));
    const { errorCode, error } = await extension.logins(SITE);
    assert.deepEqual([errorCode, error], [
      1,
      `tuck is locked: there is no vault at ${desktop.vault}`,
    ]);
    assert.equal((await extension.ask("set-login", NEW_LOGIN)).errorCode, 1);
    assert.match(await dialog.nextWindow(), /not saved.*there is no vault/s);
    Deno.renameSync(desktop.path("aside"), desktop.vault);
    await unlock();
  });

  await t.step("a new passphrase locks it, until that one is typed", async () => {
    await (await desktop.open()).rekey({ passphrase: "another", workFactor: 4 });
    assert.equal((await extension.logins(SITE)).errorCode, 1);
    await unlock("another");
  });

  await t.step("the browser's end closes a dialog", async () => {
    await extension.ask("lock-database");
    await extension.isOpen({ click: true });
    await dialog.nextWindow();
    await extension.close();
    assert.equal((await extension.ended()).code, 0);
  });
});

Deno.test("a global unlock", async (t) => {
  using desktop = await Desktop.holding({ mail: MAIL });
  const { dialog } = desktop;
  await desktop.ok(["unlock", "--global", "--for=5m"]);
  desktop.useClock();
  await using extension = await desktop.paired({ answers: [] });

  await t.step("opens the vault with no dialog, but a save asks", async () => {
    assert.deepEqual([await extension.names(SITE), dialog.windows()], [["mail"], []]);
    dialog.answer("cancel", PASSPHRASE);
    assert.equal((await extension.ask("set-login", NEW_LOGIN)).errorCode, 6);
    assert.equal((await extension.ask("set-login", NEW_LOGIN)).error, "success");
    assert.equal(
      (await extension.ask("set-login", { ...NEW_LOGIN, login: "bo" })).error,
      "success",
    );
    const saysWhy = (window: string) => /^GETPIN .*about to be written/s.test(window);
    assert.deepEqual(dialog.windows().map(saysWhy), [true, true]);
  });

  await t.step("ends with the lock button, and a new one needs no click", async () => {
    await extension.ask("lock-database");
    assert.equal((await desktop.tuck(["status"])).code, 3);
    assert.deepEqual(await extension.logins(SITE), LOCKED);
    await desktop.ok(["unlock", "--global", "--for=5m"]);
    assert.deepEqual(await extension.names(SITE), ["mail"]);
  });

  await t.step("is not outlasted by the host", async () => {
    desktop.setClock(6);
    assert.deepEqual(await extension.logins(SITE), LOCKED);
  });
});

Deno.test("a key without a passphrase stays locked until a click", async () => {
  using desktop = new Desktop();
  desktop.env.TUCK_IDENTITY = desktop.file("key", (await keyPair()).identity);
  await desktop.ok(["add", "mail", "-g", "--url", SITE]);
  await desktop.ok(["browser", "install", "firefox"]);
  desktop.useClock();
  await using extension = await desktop.paired({ answers: [] });

  desktop.setClock(16);
  assert.deepEqual([await extension.names(SITE), extension.signals], [["mail"], []]);
  for (const lock of [() => extension.ask("lock-database"), () => desktop.ok(["lock"])]) {
    await lock();
    assert.ok(!await extension.isOpen());
    assert.deepEqual(await extension.logins(SITE), LOCKED);
    await extension.unlock();
    assert.deepEqual([await extension.names(SITE), desktop.dialog.windows()], [["mail"], []]);
  }
});

Deno.test("a page asks for no key's passphrase, and starts no plugin", async (t) => {
  using desktop = new Desktop();
  const { identity, recipient } = await keyPair();
  const plugin = installPlugin(desktop, "token");
  desktop.env.PATH = `${desktop.path("bin")}:${desktop.env.PATH}`;
  const keys = desktop.file("keys", `${recipient}\n${plugin.recipient}\n`);
  await desktop.ok(["add", "mail", "-g", "--url", SITE, "-R", keys]);

  const cases = [
    ["a protected key", await underPassphrase(identity), [KEY_PASSPHRASE]],
    ["a plugin's key", plugin.file, []],
  ] as const;
  for (const [kind, text, answers] of cases) {
    await t.step(kind, async () => {
      await desktop.ok(["browser", "uninstall"]);
      await desktop.ok(["browser", "install", "firefox", "-i", desktop.file("key", text)]);
      await using first = await desktop.paired({ answers: [...answers] });
      assert.deepEqual(await first.names(SITE), ["mail"]);

      const runs = plugin.runs();
      await using restarted = await desktop.host();
      restarted.idKey = first.idKey;
      assert.deepEqual(await restarted.logins(SITE), LOCKED);
      assert.deepEqual([desktop.dialog.windows(), plugin.runs()], [[], runs]);
    });
  }
});
