import * as fc from "npm:fast-check@5.0.1";

// `deno task fuzz` sets these, for a long run that can start from another seed.
const scale = Number(Deno.env.get("FUZZ_SCALE") ?? 1);
const seed = Number(Deno.env.get("FUZZ_SEED") ?? 20261221);

fc.configureGlobal({ seed });

/** Options for `fc.assert`: this many runs in the suite, and more in a long run. */
export function runs(count: number): { numRuns: number } {
  return { numRuns: count * scale };
}

export { fc };
