// The model of syncing, played in memory.

import { fc, runs } from "../support/property.ts";
import { inMemory } from "./model/in_memory.ts";
import { IN_MEMORY, stories } from "./model/stories.ts";
import { play } from "./model/world.ts";

Deno.test("against the host and removed members, every story keeps the model's promises", () =>
  fc.assert(
    fc.asyncProperty(stories(IN_MEMORY, 8, 24), (story) => play(story, inMemory)),
    runs(4000),
  ));
