import assert from "node:assert/strict";
import { oneTimeCode } from "../../mod.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { eventually, startX } from "../support/displays.ts";
import { Firefox, lacksBrowser } from "./firefox.ts";
import { serveSite } from "./site.ts";

const OTP = "JBSWY3DPEHPK3PXP";

Deno.test("Firefox, from install to a filled form, a code and a saved login", {
  ignore: lacksBrowser,
}, async () => {
  using box = new Sandbox();
  await using site = serveSite();
  await using display = await startX("1000x700x24");
  await (await box.open()).update((entries) => {
    entries.add("mail", { username: "ada", password: "hunter2", url: site.origin, otp: OTP });
    entries.add("bank", { username: "ada", password: "other", url: "https://bank.example" });
  });
  await box.ok(["browser", "install", "firefox"], { env: { TUCK_PINENTRY: "pinentry-gtk-2" } });
  await using firefox = await Firefox.start(box, display.env.DISPLAY);

  await firefox.pair(PASSPHRASE);

  const login = await firefox.open(`${site.origin}/login`);
  assert.equal(await login.fill("kpxc-username-icon", "#password"), "hunter2");
  assert.equal(await login.value("#username"), "ada");

  await login.click("submit");
  const before = oneTimeCode(OTP).code;
  const code = await login.fill("kpxc-totp-icon", "#code");
  assert.ok([before, oneTimeCode(OTP).code].includes(code), code);

  const signUp = await firefox.open(`${site.origin}/login`);
  await signUp.fill("kpxc-username-icon", "#password");
  // `fill` may have clicked more than once, and a late answer fills the form again.
  await eventually("the form holds what was typed", async () => {
    await signUp.type("#username", "grace");
    await signUp.type("#password", "a new one");
    return await signUp.value("#username") === "grace" &&
      await signUp.value("#password") === "a new one";
  });
  await signUp.click("submit");
  // The first page shows the banner too, for as long as it lasts.
  await eventually("the next page loads", () => signUp.value("#code").then((text) => text === ""));
  await signUp.click("kpxc-banner-btn-new");
  await eventually("the login is saved", async () => (await box.open()).names().length === 3);
  assert.deepEqual((await box.open()).get("127.0.0.1")?.fields, {
    username: "grace",
    password: "a new one",
    url: site.origin,
  });
});
