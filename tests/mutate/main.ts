// Mutation testing: changes one literal or condition at a time, and lists each change that no test
// notices. It works on a scratch copy of the checkout.
//
//   deno task mutate [--sample N] [--seed S] [--tests FOLDER]… PATH…
//
// A PATH is a folder or file under lib, such as `age` or `entries/names.ts`. The tests are those of
// the same top folder under tests, unless --tests names others.

import { createHash } from "node:crypto";
import { parseArgs } from "node:util";
import { instrument, type Mutant } from "./mutants.ts";
import { Scratch } from "./scratch.ts";
import { measure, type TestFile } from "./test_files.ts";

type Outcome = "killed" | "timed out" | "survived" | "not reached";

const { values: flags, positionals: paths } = parseArgs({
  allowPositionals: true,
  options: {
    sample: { type: "string" },
    seed: { type: "string", default: "1" },
    tests: { type: "string", multiple: true },
  },
});
const sampleSize = Number(flags.sample ?? Infinity);
if (paths.length === 0 || !(sampleSize > 0)) {
  console.error("usage: deno task mutate [--sample N] [--seed S] [--tests FOLDER]… PATH…");
  Deno.exit(2);
}

const scratch = new Scratch();
for (const path of paths) await mutate(path);

async function mutate(path: string) {
  const sources = scratch.filesUnder(`lib/${path}`);
  const testPaths = (flags.tests ?? [path.split("/")[0]])
    .flatMap((folder) => scratch.filesUnder(`tests/${folder}`))
    .filter((file) => file.endsWith("_test.ts"));
  if (sources.length === 0 || testPaths.length === 0) {
    throw new Error(`lib/${path} has no files, or no tests`);
  }
  const { mutants, instrumented } = await instrument(
    new Map(sources.map((file) => [file, scratch.read(file)])),
  );
  const testFiles = await scratch.with(instrumented, () => measure(scratch, testPaths));

  const counts = { "killed": 0, "timed out": 0, "survived": 0, "not reached": 0 };
  const chosen = shuffled(mutants).slice(0, sampleSize);
  for (const mutant of chosen) {
    const outcome = await judge(mutant, testFiles);
    counts[outcome]++;
    console.log(`${outcome.padEnd(11)} ${mutant.description}`);
  }
  const summary = Object.entries(counts).map(([outcome, count]) => `${count} ${outcome}`);
  console.log(`${path}: ${mutants.length} possible, ${chosen.length} tried: ${summary.join(", ")}`);
}

/** Runs the tests that reach a mutant, the quickest file first, until one fails. */
async function judge(mutant: Mutant, testFiles: TestFile[]): Promise<Outcome> {
  const runs = testFiles.flatMap((file) => file.runFor(mutant.id) ?? [])
    .sort((a, b) => a.milliseconds - b.milliseconds);
  if (runs.length === 0) return "not reached";
  return await scratch.with(new Map([[mutant.path, mutant.apply()]]), async () => {
    for (const { args, milliseconds } of runs) {
      const result = await scratch.test(args, 10_000 + 4 * milliseconds);
      if (result !== "passed") return result === "failed" ? "killed" : "timed out";
    }
    return "survived";
  });
}

/** In an order that the seed fixes, so that a run that is stopped early is a fair sample too. */
function shuffled(mutants: Mutant[]) {
  const rank = ({ description }: Mutant) =>
    createHash("sha256").update(`${flags.seed} ${description}`).digest().readUInt32BE();
  return mutants.map((mutant) => ({ mutant, rank: rank(mutant) }))
    .sort((a, b) => a.rank - b.rank).map(({ mutant }) => mutant);
}
