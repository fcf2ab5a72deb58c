import assert from "node:assert/strict";
import { run } from "../support/cli.ts";

const mod = import.meta.resolve("../../lib/testing/mod.ts");

async function deno(args: string[], stdin: string) {
  return (await run([Deno.execPath(), ...args], { stdin })).stdout;
}

Deno.test("importing the toolkit loads no package, and needs no permission", async () => {
  const code = `import { spawn } from "${mod}"; console.log(typeof spawn);`;
  assert.equal(await deno(["run", "--no-npm", "--no-lock", "-"], code), "function\n");
});

Deno.test("a fake program needs no permission", async () => {
  const code = `import { fakeProgram } from "${mod}";
    console.log((await fakeProgram([{ output: "hi" }])).screen());`;
  assert.equal(await deno(["run", "-"], code), "hi\n");
});
