import type { Report } from "./record_reach.ts";
import type { Scratch } from "./scratch.ts";

const MAX_MILLISECONDS = 600_000;

/** A test file that passes without a mutant. */
export interface TestFile {
  /** How to run those of its tests that reach a mutant, and how long they take. */
  runFor(mutantId: string): { args: string[]; milliseconds: number } | undefined;
}

/** Runs each test file once on the instrumented code, to learn what its tests reach. */
export async function measure(scratch: Scratch, paths: string[]): Promise<TestFile[]> {
  const files: TestFile[] = [];
  for (const path of paths) {
    const args = ["--preload", import.meta.resolve("./record_reach.ts"), path];
    const env = { MUTATE_REPORT: `${scratch.root}/report.json` };
    if (await scratch.test(args, MAX_MILLISECONDS, env) === "passed") {
      files.push(testFile(path, JSON.parse(scratch.read("report.json"))));
    } else console.log(`${path} fails without a mutant, and is left out`);
  }
  return files;
}

function testFile(path: string, { milliseconds, mutantCoverage }: Report): TestFile {
  return {
    runFor(id) {
      const reachedOnLoad = mutantCoverage?.static[id];
      const names = Object.keys(milliseconds)
        .filter((name) => reachedOnLoad || mutantCoverage?.perTest[name]?.[id]);
      if (!reachedOnLoad && names.length === 0) return undefined;
      const pattern = names.map((name) => name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|");
      return {
        args: reachedOnLoad ? [path] : ["--filter", `/^(${pattern})$/`, path],
        milliseconds: names.reduce((sum, name) => sum + milliseconds[name], 0),
      };
    },
  };
}
