import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { bundle } from "../../install/bundle.ts";
import { WORKERS } from "../../install/install.ts";
import { Sandbox } from "../support/cli.ts";

Deno.test("the bundle loads node:module only when a package first calls require", async () => {
  using box = new Sandbox();
  const cwd = box.path("build");
  await bundle("cli.ts", WORKERS, cwd);
  const code = globSync("**/*.js", { cwd }).map((path) => Deno.readTextFileSync(`${cwd}/${path}`));
  const howLoaded = code.join("\n").match(
    /(?:\bfrom|\bimport|getBuiltinModule\()(?=\s*"node:module")/g,
  );
  // "from" means that the patch in bundle.ts missed. No match means that it is no longer needed.
  assert.deepEqual(howLoaded, ["getBuiltinModule("]);
});
