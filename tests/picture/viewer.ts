import { PASSPHRASE, Sandbox } from "../support/cli.ts";

const LOGINS = [
  ["bank/card", "77310452", "card.example.com"],
  ["bank/savings", "40211873", "bank.example.com"],
  ["home/router", "admin", "router.example.net"],
  ["home/storage", "backup", "nas.example.net"],
  ["mail", "me@example.com", "mail.example.com"],
  ["shop/books", "me@example.com", "books.example.org"],
  ["work/cloud", "deploy", "cloud.example.com"],
  ["work/git", "dev", "git.example.com"],
  ["work/vpn", "dev", "vpn.example.com"],
];

/** The real viewer on a made-up vault, as SVG. */
export async function takePicture() {
  using box = new Sandbox();
  await (await box.open()).update((entries) => {
    for (const [name, username, site] of LOGINS) {
      const password = "maple-orbit-canyon-velvet";
      entries.add(name, { username, password, url: `https://${site}/` });
    }
  });
  const args = ["--vault", "vault.age", "--passphrase-file", box.file("passphrase", PASSPHRASE)];
  await using app = await box.terminal(args, {
    columns: 84,
    rows: LOGINS.length + 4,
    cwd: box.path("data"),
    env: { NO_COLOR: "" },
  });
  await app.expectScreen("q quit");
  await app.send("jjjj\r");
  await app.expectScreen("enter hide");
  return app.screenshot();
}
