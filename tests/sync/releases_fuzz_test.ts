// The model of syncing on real git, with machines that run earlier releases.

import assert from "node:assert/strict";
import { fc, runs } from "../support/property.ts";
import { lacksRelease, release, RELEASES } from "../support/release.ts";
import { playOnGit } from "../trust/model/play_on_git.ts";
import { EDITS, type Step, stories, type Story, SYNCS } from "../trust/model/stories.ts";
import { libraryOf, secondReleaseIn, TODAY } from "../trust/model/versions.ts";

for (const commit of RELEASES) {
  Deno.test(
    `a machine on ${commit} edits and syncs with the others`,
    { ignore: lacksRelease },
    async () => {
      using old = await release(commit);
      // The first release sees an entry that two machines imported as a removed twin, under another name.
      const edits = EDITS.filter((action) => action !== "import");
      const property = fc.asyncProperty(
        stories([...edits, ...SYNCS], 10, 16),
        fc.boolean(),
        (story, isFirst) => {
          const versions = [TODAY, libraryOf(old.library)];
          return playOnGit(
            { ...story, start: "synced" },
            ...isFirst ? versions.reverse() : versions,
          );
        },
      );
      await fc.assert(property, runs(2));
    },
  );
}

const FAULTS: [RegExp, Step[]][] = [
  [/a value from the host/, [["forge", 0, 0], ["pull", 0, 0]]],
  [/nobody let in/, [["editList", 0, 0], ["syncWithList", 0, 0]]],
  [/removed member's push/, [["addFriend", 0, 0], ["sync", 0, 0], ["removeFriend", 0, 0], [
    "sync",
    0,
    0,
  ], ["removedPushes", 0, 0]]],
  [/a refusal changed something/, [["addFriend", 0, 0], ["sync", 0, 0], ["set", 1, 0]]],
];

Deno.test("the model catches what 3a15eb7 gets wrong, and today's tuck does not", {
  ignore: lacksRelease,
}, async () => {
  using old = await release("3a15eb7");
  const version = await secondReleaseIn(old.folder);
  for (const [fault, steps] of FAULTS) {
    const story: Story = { machines: 2, withKeys: true, start: "synced", steps };
    await assert.rejects(playOnGit(story, version), fault);
    await playOnGit(story, TODAY);
  }
});
