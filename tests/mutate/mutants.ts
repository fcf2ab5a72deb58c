// Stryker's instrumenter finds the mutants. Its runners are not used: the only one that can start
// Deno runs every test for every mutant.

import { Instrumenter } from "npm:@stryker-mutator/instrumenter@10.1.1";

/** One small change to one file. */
export interface Mutant {
  id: string;
  path: string;
  description: string;
  /** The file's text with the change. */
  apply(): string;
}

// What a module does as it loads counts for every test, not only for the first that imports it.
// Setting `activeMutant` keeps Stryker from reading the environment, which needs a permission.
const PROLOGUE = `const stryker = globalThis.__stryker__ ??= { activeMutant: "" };
const importingTest = stryker.currentTestId; stryker.currentTestId = undefined;\n`;
const EPILOGUE = "\nstryker.currentTestId = importingTest;\n";

/**
 * The mutants of these files, and a version of each file that records which of them are reached.
 */
export async function instrument(sources: Map<string, string>) {
  const silent = new Proxy({}, { get: () => () => {} });
  const { files, mutants } = await new Instrumenter(silent as never).instrument(
    [...sources].map(([name, content]) => ({ name, content, mutate: true })),
    { plugins: null, excludedMutations: [], ignorers: [] },
  );
  return {
    instrumented: new Map(files.map(({ name, content }) => [name, PROLOGUE + content + EPILOGUE])),
    mutants: mutants.map(({ id, fileName, location, mutatorName, replacement }): Mutant => {
      const text = sources.get(fileName)!;
      const [start, end] = [offsetOf(text, location.start), offsetOf(text, location.end)];
      // Swapping && and || changes the precedence.
      const code = mutatorName === "LogicalOperator" ? `(${replacement})` : replacement;
      const place = `${fileName}:${location.start.line + 1}:${location.start.column + 1}`;
      return {
        id,
        path: fileName,
        description: `${place}  ${shortened(text.slice(start, end))}  →  ${shortened(code)}`,
        apply: () => text.slice(0, start) + code + text.slice(end),
      };
    }),
  };
}

function offsetOf(text: string, { line, column }: { line: number; column: number }) {
  return text.split("\n", line).reduce((offset, { length }) => offset + length + 1, column);
}

function shortened(code: string) {
  return code.replace(/\s+/g, " ").replace(/(?<=^.{70}).+/, "…");
}
