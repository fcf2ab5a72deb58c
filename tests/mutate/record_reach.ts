// Loaded before a test file whose code under test is instrumented. It writes down how long each
// test takes and which mutants it reaches. What a worker or a child process reaches is not seen.

/** What is written to the file that MUTATE_REPORT names. Stryker fills in `mutantCoverage`. */
export interface Report {
  milliseconds: Record<string, number>;
  mutantCoverage?: { static: Counts; perTest: Record<string, Counts> };
}
type Counts = Record<string, number>;

const stryker: Report & { activeMutant: string; currentTestId?: string } = {
  activeMutant: "",
  milliseconds: {},
};
Object.assign(globalThis, { __stryker__: stryker });

const register = Deno.test as (...args: unknown[]) => void;
Object.assign(Deno, {
  test: Object.assign((...args: unknown[]) => {
    const [name, body] = [args[0], args.at(-1)];
    if (typeof name !== "string" || typeof body !== "function") return register(...args);
    register(...args.slice(0, -1), async (context: Deno.TestContext) => {
      const start = performance.now();
      stryker.currentTestId = name;
      await body(context);
      stryker.currentTestId = undefined;
      stryker.milliseconds[name] = performance.now() - start;
    });
  }, register),
});

const path = Deno.env.get("MUTATE_REPORT")!;
addEventListener("unload", () => Deno.writeTextFileSync(path, JSON.stringify(stryker)));
