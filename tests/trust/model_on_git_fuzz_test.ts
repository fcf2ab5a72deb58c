// The model of syncing, played with real files, real encryption and real git.

import assert from "node:assert/strict";
import { missing } from "../support/programs.ts";
import { fc, runs } from "../support/property.ts";
import { lacksRelease, release, RELEASES } from "../support/release.ts";
import { onGit } from "./model/on_git.ts";
import {
  EDITS,
  IN_MEMORY,
  ONLY_ON_GIT,
  type Step,
  stories,
  type Story,
  SYNCS,
} from "./model/stories.ts";
import { libraryOf, secondReleaseIn, TODAY, type Version } from "./model/versions.ts";
import { play } from "./model/world.ts";

const needsGit = { ignore: missing("git") };

async function playOnGit(story: Story, ...versions: Version[]) {
  // Every save waits for the disk, unless the folder is in memory.
  const folder = await Deno.makeTempDir({ dir: "/dev/shm", prefix: "tuck-model-" })
    .catch(() => Deno.makeTempDir({ prefix: "tuck-model-" }));
  try {
    await play(story, (secrets) => onGit(folder, secrets, versions));
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

Deno.test("on real git, every story keeps the model's promises", needsGit, () =>
  fc.assert(
    fc.asyncProperty(stories([...IN_MEMORY, ...ONLY_ON_GIT], 12, 20), (story) =>
      playOnGit(story, TODAY)),
    runs(3),
  ));

Deno.test("so does a story of all that only git can do", needsGit, () => {
  const steps: Step[] = [
    ["set", 0, 0],
    ["failedPush", 0, 0],
    ["otherVault", 0, 1],
    ["otherVault", 1, 0],
    ["gitMove", 1, 0],
    ["syncTwiceAtOnce", 0, 0],
  ];
  return playOnGit({ machines: 2, withKeys: true, start: "synced", steps }, TODAY);
});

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
