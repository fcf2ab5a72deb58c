import assert from "node:assert/strict";

/** Runs three copies of a test body side by side, as threads of one new process. */
async function inParallel(body: string) {
  const folder = await Deno.makeTempDir();
  try {
    const source = `import { END, spawn } from "${
      import.meta.resolve("../../../lib/testing/mod.ts")
    }";
      Deno.test("copy", async () => { ${body} });`;
    for (const name of "abc") await Deno.writeTextFile(`${folder}/${name}_test.js`, source);
    const { code, stdout } = await new Deno.Command(Deno.execPath(), {
      args: ["test", "-A", "--parallel", "--sanitize-ops", "--sanitize-resources", folder],
      env: { DENO_JOBS: "3", NO_COLOR: "1" },
    }).output();
    return { code, report: new TextDecoder().decode(stdout) };
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

Deno.test("parallel tests leak nothing, and their programs hold no other terminal open", {
  ignore: Deno.build.os !== "linux",
}, async () => {
  const { code, report } = await inParallel(`
    for (let run = 0; run < 10; run++) {
      await using app = await spawn(["ls", "-l", "/proc/self/fd"], { timeout: 60_000 });
      if ((await app.expect(END)).before.includes("ptmx")) throw new Error(app.screen());
    }`);
  assert.equal(code, 0, report);
});

Deno.test("a test that fails while it is starting programs does not crash the run", async () => {
  const { code, report } = await inParallel(`
    await spawn(["true"]);
    for (let loop = 0; loop < 3; loop++) {
      (async () => {
        while (true) await (await spawn(["true"])).expectExit();
      })();
    }
    await (await spawn(["true"])).expectExit();
    throw new Error("gave up");`);
  assert.equal(code, 1, report);
  assert.match(report, /0 passed \| 3 failed/);
});
