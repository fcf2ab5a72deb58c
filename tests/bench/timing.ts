import assert from "node:assert/strict";
import { run, type Sandbox } from "../support/cli.ts";
import { median } from "./row.ts";

/** Milliseconds, and MB of resident memory. */
export interface Sample {
  ms: number;
  peak: number;
}

/** `argv` under GNU time, which leaves the peak memory for {@linkcode peakOf}. */
export function measured(box: Sandbox, argv: string[]): string[] {
  return ["/usr/bin/time", "-f", "%M", "-o", box.path("peak"), ...argv];
}

export function peakOf(box: Sandbox): number {
  return Number(Deno.readTextFileSync(box.path("peak"))) * 1024 / 1e6;
}

/** Times a program from its start to its exit. Its output must end with `expected`. */
export async function timed(
  box: Sandbox,
  argv: string[],
  expected: string,
  { stdin = "", env = {} } = {},
): Promise<Sample> {
  const start = performance.now();
  const result = await run(argv, { stdin, env: { ...box.env, ...env }, cwd: box.folder });
  const ms = performance.now() - start;
  assert.ok(result.code === 0 && result.stdout.endsWith(expected), result.stderr);
  return { ms, peak: 0 };
}

/** As {@linkcode timed}, with the peak memory. GNU time's own start would blur a short run. */
export async function whole(...[box, argv, ...rest]: Parameters<typeof timed>): Promise<Sample> {
  const { ms } = await timed(box, measured(box, argv), ...rest);
  return { ms, peak: peakOf(box) };
}

/**
 * The median time and the largest memory of each contender. They take turns, so that other load
 * falls on all, and a first round fills the caches.
 */
export async function inTurns(
  rounds: number,
  ...contenders: (() => Promise<Sample>)[]
): Promise<Sample[]> {
  const samples = contenders.map((): Sample[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [i, contender] of contenders.entries()) samples[i].push(await contender());
  }
  return samples.map(([_first, ...rest]) => ({
    ms: median(rest.map(({ ms }) => ms)),
    peak: Math.max(...rest.map(({ peak }) => peak)),
  }));
}
