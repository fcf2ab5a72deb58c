// The model of syncing, played with real files, real encryption and real git.

import { missing } from "../support/programs.ts";
import { fc, runs } from "../support/property.ts";
import { playOnGit } from "./model/play_on_git.ts";
import { IN_MEMORY, ONLY_ON_GIT, type Step, stories } from "./model/stories.ts";
import { TODAY } from "./model/versions.ts";

const needsGit = { ignore: missing("git") };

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
