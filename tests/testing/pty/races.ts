// Calls whose outcome must not depend on timing. The suite runs each a few times, and
// `deno task stress` a thousand times under load.

import assert from "node:assert/strict";
import { spawn, SpawnError } from "../../../lib/testing/mod.ts";
import { sh } from "../fixtures.ts";

export const RACES: Record<string, () => Promise<void>> = {
  async "expectInput returns only once the prompt is on the screen"() {
    await using app = await sh("sleep .12; printf 'Name: '; read x");
    await app.expectInput();
    assert.equal(app.screen(), "Name:");
  },

  async "expectInput waits for a program that sets raw mode and then computes"() {
    const work = "n=0; while [ $n -lt 20000 ]; do n=$((n+1)); done";
    await using app = await sh(`stty raw; ${work}; printf 'Key: '; read x`, { timeout: 60_000 });
    await app.expectInput();
    assert.equal(app.screen(), "Key:");
  },

  async "expectInput after an answer waits for the next question"() {
    await using app = await sh("read a; printf 'Next: '; read b");
    await app.sendLine("one");
    await app.expectInput();
    assert.equal(app.screen(), "one\nNext:");
  },

  async "a Ctrl-C straight after spawn is never lost"() {
    await using app = await spawn(["sleep", "30"]);
    await app.press("ctrl+c");
    await app.expectExit(130);
  },

  async "a hang-up straight after spawn is never lost"() {
    await using app = await spawn(["sleep", "30"]);
    await app.hangUp();
    await app.expectExit(129);
  },

  async "a program that cannot start is always a SpawnError, and one that exits at once never"() {
    await assert.rejects(spawn(["true", "x".repeat(2 ** 18)]), SpawnError);
    await using app = await spawn(["false"]);
    await app.expectExit(1);
  },
};
