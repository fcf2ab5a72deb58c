import assert from "node:assert/strict";
import { missing } from "../support/programs.ts";
import { fc, runs } from "../support/property.ts";
import { lacksRelease, release } from "../support/release.ts";
import { EDITS, EVERYTHING, play, type SetUp, type Step, stories, SYNCS } from "./model.ts";
import { gitNetwork, memoryNetwork } from "./networks.ts";

const holds = (told: ReturnType<typeof stories>, count: number, setUp: SetUp) =>
  fc.assert(fc.asyncProperty(told, (story) => play(story, setUp)), runs(count));

Deno.test(
  "in memory, nothing synced is lost, nothing retired returns, and all copies come to agree",
  // A change of keys looks into git if it may, and here there is none.
  { permissions: { read: true, write: true, env: true, run: false } },
  () => holds(stories(EVERYTHING, 10, 25), 80, { network: memoryNetwork }),
);

Deno.test(
  "the same holds on real git",
  { ignore: missing("git") },
  () => holds(stories(EVERYTHING, 15, 25), 3, { network: gitNetwork }),
);

Deno.test("a machine on the first release edits and syncs with the others", {
  ignore: lacksRelease,
}, async () => {
  using old = await release();
  const setUp = { network: gitNetwork, versions: [undefined, old.library] };
  // The release sees an entry that two machines imported as a removed twin, under another name.
  const edits = EDITS.filter((action) => action !== "import");
  await holds(stories([...edits, ...SYNCS], 15, 25), 2, setUp);
});

Deno.test("the model catches what the first release's sync loses", {
  ignore: lacksRelease,
}, async () => {
  using old = await release();
  const setUp = { network: gitNetwork, versions: Array(4).fill(old.library) };
  const steps: Step[] = [["add", 1, 1], ["sync", 1, 0], ["restore", 1, 0]];
  await assert.rejects(
    play({ machines: 3, withKeys: false, met: true, steps }, setUp),
    /value is lost/,
  );
});
