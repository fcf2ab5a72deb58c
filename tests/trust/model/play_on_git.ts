import { onGit } from "./on_git.ts";
import type { Story } from "./stories.ts";
import type { Version } from "./versions.ts";
import { play } from "./world.ts";

/** Plays a story in a scratch folder, with real files, real encryption and real git. */
export async function playOnGit(story: Story, ...versions: Version[]) {
  // Every save waits for the disk, unless the folder is in memory.
  const folder = await Deno.makeTempDir({ dir: "/dev/shm", prefix: "tuck-model-" })
    .catch(() => Deno.makeTempDir({ prefix: "tuck-model-" }));
  try {
    await play(story, (secrets) => onGit(folder, secrets, versions));
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}
