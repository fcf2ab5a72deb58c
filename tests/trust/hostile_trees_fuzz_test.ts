// The remote chooses every file, link, folder and attribute in the clone. None of them may decide
// what tuck believes, overwrites or runs. The invariants are in model/hostile_remote.ts.

import { fc, runs } from "../support/property.ts";
import { needsGit } from "../sync/clones.ts";
import { play } from "./model/hostile_remote.ts";
import { stories, type Story } from "./model/trees.ts";

// A failure prints its story in this form.
const STORIES: Record<string, Story> = {
  "plain changes are taken, and a forgery is overwritten": {
    list: true,
    key: true,
    work: "synced",
    files: true,
    steps: [
      ["host", "tip", ["write", "readme"], ["write", "other"], ["delete", "dotfile"]],
      ["add"],
      ["sync"],
      ["host", "tip", ["forge", "vault"]],
      ["add"],
      ["get"],
    ],
  },
  "files that make the vault's folder look like a repository run nothing": {
    inFolder: true,
    steps: [["host", "tip", ["repository", "folder", "bare"]], ["sync"], ["sync"]],
  },
  "a key that an encoding hides in the list is not let in": {
    list: true,
    steps: [["host", "tip", ["disguise", "list"]], ["pull"], ["add"]],
  },
  "a link to a forgery, which `git pull` put in the vault's place, gets no entry": {
    steps: [["host", "tip", ["link", "vault", "forgery"]], ["pull"], ["add"]],
  },
  "an untracked key stays, though the remote ignores it and has its own": {
    key: true,
    steps: [["host", "tip", ["ignore", "*"]], ["pull"], ["host", "tip", ["write", "key"]]],
  },
  "the vault goes back to a remote that has made it a folder": {
    steps: [["add"], ["host", "tip", ["folder", "vault"]]],
  },
};

for (const [name, story] of Object.entries(STORIES)) Deno.test(name, needsGit, () => play(story));

Deno.test("whatever trees the host commits, the invariants hold", needsGit, () =>
  // The stories are short, and shrinking one would take minutes.
  fc.assert(fc.asyncProperty(stories(), play), { ...runs(6), endOnFailure: true }));
