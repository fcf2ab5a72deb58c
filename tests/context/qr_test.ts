import assert from "node:assert/strict";
import { otpUri } from "../../lib/secrets/otp_uri.ts";
import { oneTimeCode } from "../../mod.ts";
import { PASSPHRASE, run, Sandbox } from "../support/cli.ts";
import { missing } from "../support/programs.ts";

const SCALE = 4;

/** What zbar reads from the picture that these rows make, light on dark. */
async function scan(box: Sandbox, rows: string[]) {
  const pixels = rows.flatMap((row) =>
    ["█▀", "█▄"].flatMap((lit) =>
      Array(SCALE).fill(
        [...row].map((char) => (lit.includes(char) ? "0 " : "1 ").repeat(SCALE)).join(""),
      )
    )
  );
  const picture = `P1\n${rows[0].length * SCALE} ${pixels.length}\n${pixels.join("\n")}\n`;
  const flags = ["--quiet", "--nodbus", "--raw", "--oneshot", "-Sbinary"];
  return (await run(["zbarimg", ...flags, box.file("code.pbm", picture)])).stdout;
}

Deno.test("zbar reads a value's code from a pipe, and a secret's URI from an 80x24 screen", {
  ignore: missing("zbarimg"),
}, async () => {
  using box = await Sandbox.with('wifi pä$$ "wörd" 鍵');
  await (await box.open()).update((entries) => entries.add("a/b", { otp: "jbsw y3dp ehpk 3pxp" }));
  const piped = (await box.ok(["get", "wifi", "--qr"])).split("\n").slice(0, -1);
  assert.equal(await scan(box, piped), 'pä$$ "wörd" 鍵');

  const args = ["otp", "a/b", "--qr", "--passphrase-file", box.file("pass", PASSPHRASE)];
  await using tuck = await box.terminal(args, { columns: 80, rows: 24, env: { NO_COLOR: "" } });
  await tuck.expectExit();
  const shown = (await tuck.screen()).split("\n").filter((row) => row !== "");
  assert.equal(await scan(box, shown), "otpauth://totp/a%2Fb?secret=JBSWY3DPEHPK3PXP");
  assert.ok(tuck.output().includes("\x1b[38;5;231;48;5;16m"));
});

Deno.test("a code that cannot be drawn whole is refused", async () => {
  using box = await Sandbox.with(`long ${"x".repeat(2954)}`, `wide ${"x".repeat(2953)}`);
  assert.match((await box.tuck(["get", "long", "--qr"])).stderr, /limit of 2,953 bytes/);
  const args = ["get", "wide", "--qr", "--passphrase-file", box.file("pass", PASSPHRASE)];
  await using tuck = await box.terminal(args);
  await tuck.expect("needs 181 columns");
});

Deno.test("a secret's URI gives the same codes as the secret", () => {
  const uri = "otpauth://totp/x?secret=JBSWY3DPEHPK3PXP&digits=8";
  for (const secret of ["jbsw-y3dp ehpk3pxp==", "steam://JBSWY3DPEHPK3PXP", uri]) {
    const made = otpUri(secret, "a?secret=AAAA&b");
    assert.match(made, /^otpauth:\/\/totp\/\S+$/);
    assert.deepEqual(oneTimeCode(made, { at: 1e9 }), oneTimeCode(secret, { at: 1e9 }));
  }
  assert.equal(otpUri(` ${uri}\n`, "other"), uri);
  assert.throws(() => otpUri("not a secret!", "x"), /not base32/);
});
