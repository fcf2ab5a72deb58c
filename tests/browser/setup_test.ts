// `tuck browser install`, `uninstall`, and the report.

import assert from "node:assert/strict";
import { existsSync, globSync } from "node:fs";
import { keyPair } from "../support/age.ts";
import { PASSPHRASE } from "../support/cli.ts";
import { Desktop, FIREFOX_MANIFEST, MANIFEST } from "./support.ts";

const MAIL = { password: "hunter2", url: "https://mail.example.org" };
const KEEPASSXC = JSON.stringify({ path: "/usr/bin/keepassxc-proxy" });

/** Runs `tuck browser` where PATH has no browser, and gives its output with ~ for the home folder. */
async function browser(desktop: Desktop, args: string[] = [], options = {}) {
  const env = { PATH: desktop.path("bin") };
  const { code, stdout, stderr } = await desktop.tuck(["browser", ...args], { env, ...options });
  const short = (text: string) => text.replaceAll(desktop.folder, "~").replaceAll("tuck: ", "");
  return { code, stdout: short(stdout), stderr: short(stderr) };
}

Deno.test("install finds the browsers, and uninstall leaves nothing of tuck's", async () => {
  using desktop = new Desktop();
  assert.match((await browser(desktop, ["install"])).stderr, /^found no browser/);
  assert.match((await browser(desktop, ["install", "firefox"])).stderr, /^there is no vault/);
  await (await desktop.open()).update((entries) => entries.add("mail", MAIL));
  desktop.file("bin/firefox-esr", "", 0o700);
  desktop.file(".config/BraveSoftware/Brave-Browser/Local State", "");

  assert.deepEqual(await browser(desktop, ["install"]), {
    code: 0,
    stdout: "",
    stderr: "registered with firefox, brave, for ~/data/vault.age\n" +
      "add KeePassXC-Browser from the browser's store, click its icon, and then Connect\n",
  });
  const brave = `.config/BraveSoftware/Brave-Browser/NativeMessagingHosts/${MANIFEST}`;
  assert.deepEqual(JSON.parse(Deno.readTextFileSync(desktop.path(brave))), {
    name: "org.keepassxc.keepassxc_browser",
    description: "tuck, a password manager",
    path: desktop.path(".local/state/tuck/records/browser/tuck-for-brave"),
    type: "stdio",
    "allowed_origins": [
      "chrome-extension://oboonakemofpalcgghocfoadofidjkkk/",
      "chrome-extension://pdffhmdngciaglkoonimfcmckehcpafo/",
    ],
  });

  await desktop.ok(["browser", "install", "Firefox"]);
  await using _extension = await desktop.paired();
  const report = await browser(desktop);
  assert.deepEqual([report.code, report.stdout.replace(/\d{4}-[-\d :]+/, "DATE")], [
    0,
    "firefox: registered for ~/data/vault.age\n" +
    "brave: registered for ~/data/vault.age\n" +
    "pairing firefox: since DATE, for ~/data/vault.age\n",
  ]);

  const { stderr } = await browser(desktop, ["uninstall"]);
  assert.equal(stderr, "removed tuck from firefox\nremoved tuck from brave\n");
  const left = globSync([".{mozilla,config}/**/*.json*", ".local/**/browser/**/*{fox,brave}"], {
    cwd: desktop.folder,
  });
  assert.deepEqual(left, []);
});

Deno.test("install says when it replaces a vault, and asks only an unpaired browser to Connect", async () => {
  using desktop = await Desktop.holding({ mail: MAIL });
  await using _extension = await desktop.paired();
  const again = await browser(desktop, ["install", "firefox"]);
  assert.equal(again.stderr, "registered with firefox, for ~/data/vault.age\n");
  const other = desktop.file("other.age", desktop.bytes());
  assert.equal(
    (await browser(desktop, ["install", "firefox", "--vault", other])).stderr,
    "registered with firefox, for ~/other.age\n" +
      "this replaces ~/data/vault.age, which a running firefox keeps " +
      "until you restart it or reload the extension\n" +
      "add KeePassXC-Browser from the browser's store, click its icon, and then Connect\n",
  );
  assert.match(
    (await browser(desktop)).stderr,
    /paired with ~\/other.age yet.*vault ~\/other.age,/s,
  );
});

Deno.test("the host has the vault and key of the install, whatever their names and the shell", async () => {
  using desktop = new Desktop();
  const [vault, key] = ["it's a\n$vault.age", "-key `x`"];
  desktop.file(key, (await keyPair()).identity);
  const env = { TUCK_VAULT: vault, TUCK_IDENTITY: key, XDG_STATE_HOME: desktop.path("state") };
  await desktop.ok(["add", "mail", "-g", "--url", MAIL.url], { env });
  await desktop.ok(["browser", "install", "firefox"], { env });

  const wrong = { TUCK_VAULT: "/none", TUCK_IDENTITY: "/none", TUCK_ASK: "never", PATH: "" };
  await using extension = await desktop.paired({ answers: [], env: wrong });
  assert.deepEqual(await extension.names(MAIL.url), ["mail"]);
  assert.match(await desktop.ok(["browser"], { env }), /with the key .*\npairing firefox/s);
});

Deno.test("another program's manifest is replaced only after a yes, and comes back", async () => {
  using desktop = await Desktop.holding({ mail: MAIL });
  const manifest = desktop.file(FIREFOX_MANIFEST, KEEPASSXC);
  const isTheirs = () => Deno.readTextFileSync(manifest) === KEEPASSXC;

  const report = await browser(desktop);
  assert.deepEqual([report.code, report.stdout], [1, "firefox: starts /usr/bin/keepassxc-proxy\n"]);
  assert.match(report.stderr, /^KeePassXC has overwritten .*\nhint: .*Browser Integration off/);

  const script = await browser(desktop, ["install", "firefox"], { stdin: "y\n" });
  assert.deepEqual([script.code, isTheirs()], [1, true]);
  assert.match(script.stderr, /keepassxc-proxy, and tuck has left it so\nhint: .*on a terminal/);
  await browser(desktop, ["uninstall"]);
  assert.ok(isTheirs());

  for (const [answer, code] of [["n", 1], ["y", 0]] as const) {
    await using app = await desktop.terminal(["browser", "install", "firefox"]);
    await app.expect("Replace it");
    await app.send(`${answer}\r`);
    if (answer === "n") await app.expect("run this again and answer yes");
    await app.expectExit(code);
    assert.equal(isTheirs(), answer === "n");
  }
  assert.match((await browser(desktop, ["uninstall", "firefox"])).stderr, /had before is back/);
  assert.ok(isTheirs());
});

Deno.test("the report's hints keep each browser's vault and key", async () => {
  using desktop = new Desktop();
  const key = desktop.file("my key", (await keyPair()).identity);
  const flags = ["--vault", "work.age", "-i", key];
  await desktop.ok(["add", "mail", "-g", "--url", MAIL.url, ...flags]);
  desktop.env.TUCK_PINENTRY = "none";
  await browser(desktop, ["install", "firefox", "brave", ...flags]);
  const hints = (await browser(desktop)).stderr.match(/`tuck browser install.*`/g);
  assert.deepEqual(hints, [
    "`tuck browser install firefox --vault ~/work.age --identity '~/my key'`",
    "`tuck browser install brave --vault ~/work.age --identity '~/my key'`",
  ]);
});

Deno.test("the report says what is wrong", async (t) => {
  using desktop = await Desktop.holding({ mail: MAIL, wifi: { password: "x" } });
  async function says(code: number, pattern: RegExp, args: string[] = [], options = {}) {
    const result = await browser(desktop, args, options);
    assert.match(result.stderr, pattern);
    assert.equal(result.code, code);
  }

  await t.step("entries without a URL, if the vault can be opened", async () => {
    await says(0, /warning: no page gets an entry without a URL \(1 of 2\): "wifi"\nhint: /);
    await says(0, /paired with ~\S+ yet.*the vault ~\S+ is locked, so no URL was checked/s, [], {
      stdin: "",
    });
    const flags = ["--passphrase-file", desktop.file("pass", PASSPHRASE)];
    await says(0, /without a URL \(1 of 2\)/, flags, { stdin: "" });
  });

  await t.step("a Snap or a Flatpak", async () => {
    desktop.file("snap/firefox/current", "");
    desktop.file(".var/app/com.google.Chrome/config", "");
    await says(0, /firefox is a Snap.*chrome is a Flatpak/s, ["install"]);
  });

  await t.step("a key that the vault does not take", async () => {
    const key = desktop.file("key", (await keyPair()).identity);
    await says(1, /to a passphrase, but the browser has been given a key/, ["install", "-i", key]);
    await says(1, /a key or a passphrase cannot come from a pipe/, ["install", "-i", "/dev/stdin"]);
  });

  await t.step("no pinentry, or one for terminals", async () => {
    desktop.env.TUCK_PINENTRY = "";
    await says(1, /there is no pinentry, so tuck cannot show its dialog/, ["install"]);
    Deno.symlinkSync(desktop.file("bin/pinentry-curses", "", 0o700), desktop.path("bin/pinentry"));
    await says(1, /pinentry works only in a terminal/);
  });

  await t.step("a file that has gone", async () => {
    Deno.removeSync(desktop.vault);
    Deno.removeSync(desktop.path(".local/state/tuck/records/browser/tuck-for-chrome"));
    await says(1, /there is no ~\/data\/vault.age.*tuck-for-chrome is missing/s);
  });

  await t.step("a mistake on the command line", async () => {
    await says(2, /no such browser\nhint: did you mean "firefox"/, ["install", "firfox"]);
    await says(2, /takes install, uninstall or forget/, ["firefox"]);
    await says(4, /no pairing has that name/, ["forget", "../tuck-for-firefox"]);
    assert.ok(existsSync(desktop.path(".local/state/tuck/records/browser/tuck-for-firefox")));
  });
});
