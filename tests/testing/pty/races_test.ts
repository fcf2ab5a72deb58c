import assert from "node:assert/strict";
import { failure, sh, stall, wire } from "../fixtures.ts";
import { RACES } from "./races.ts";

const ignore = Deno.build.os !== "linux";

for (const [name, race] of Object.entries(RACES)) {
  Deno.test(name, { ignore }, async () => void await Promise.all([race(), race(), race()]));
}

/** Lets the program go on, and reads nothing until it has printed. */
function stallUntilPrinted(folder: string | undefined, atLeast: number) {
  Deno.writeTextFileSync(`${folder}/go`, "");
  while ([...Deno.readDirSync(folder!)].length < 2) stall(5);
  stall(atLeast);
}
const LATE_PROMPT = "until [ -e go ]; do sleep .01; done; printf 'Name: '; : >done; read x";

Deno.test("expectInput reads a prompt that came while the test was busy", { ignore }, async () => {
  await using app = await sh(LATE_PROMPT, { temporaryCwd: true });
  stallUntilPrinted(app.cwd, 60);
  await app.expectInput();
  assert.equal(app.screen(), "Name:");
});

Deno.test("output that came in time is no timeout, though the test was busy", async () => {
  await using app = await sh(LATE_PROMPT, { temporaryCwd: true });
  const waiting = app.expect("Name: ", { timeout: 20 });
  stallUntilPrinted(app.cwd, 30);
  await waiting;
});

Deno.test("work that never ends beside a reader does not hold expectInput up for ever", {
  ignore,
}, async () => {
  await using app = await sh("while :; do :; done & read x", { timeout: 60_000 });
  await app.expectInput();
  assert.ok(app.running);
});

Deno.test("expectScreen waits for the end of a marked frame", async () => {
  const { app, print } = await wire();
  await using _ = app;
  const seen = app.expectScreen("top").then(() => app.screen());
  await print("\x1b[?2026htop");
  await failure(app.expect("never", { timeout: 5 }), "timeout");
  await print("\r\nbottom\x1b[?2026l");
  assert.equal(await seen, "top\nbottom");
  await print("\x1b[?2026h, never ended");
  await app.expectScreen("never ended", { timeout: 5 });
});
