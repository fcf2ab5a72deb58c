import { Firefox } from "../browser/firefox.ts";
import { serveSite } from "../browser/site.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { startX } from "../support/displays.ts";

/** A form that the real extension has filled from a made-up vault, as PNG. */
export async function photographForm() {
  using box = new Sandbox();
  await using site = serveSite();
  await using display = await startX("1000x700x24");
  await (await box.open()).update((entries) => {
    entries.add("mail", { username: "me@example.com", password: "maple-orbit", url: site.origin });
  });
  await box.ok(["browser", "install", "firefox"], { env: { TUCK_PINENTRY: "pinentry-gtk-2" } });
  await using firefox = await Firefox.start(box, display.env.DISPLAY);
  await firefox.pair(PASSPHRASE);
  const page = await firefox.open(`${site.origin}/login`);
  await page.fill("kpxc-username-icon", "#password");
  return await page.screenshot({ type: "box", x: 220, y: 40, width: 460, height: 350 });
}
