// The ways to use tuck that Deno itself provides, each from outside the checkout.

import assert from "node:assert/strict";
import { PASSPHRASE, PERMISSIONS, ROOT } from "../support/cli.ts";
import { missing } from "../support/programs.ts";
import { attempt, copyOfProject, detaches, hosts, newMachine, succeeds, works } from "./machine.ts";
import manifest from "../../deno.json" with { type: "json" };

const deno = Deno.execPath();

Deno.test("cli.ts runs from a URL", async () => {
  using box = newMachine();
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    async ({ url }) => {
      const source = await Deno.readFile(ROOT + new URL(url).pathname).catch(() => null);
      return new Response(source, {
        status: source ? 200 : 404,
        headers: { "content-type": "text/plain" },
      });
    },
  );
  const url = `http://127.0.0.1:${server.addr.port}/cli.ts`;
  await works(box, [deno, "run", "-q", ...PERMISSIONS, url]);
  await detaches(box, [deno, "run", "-q", ...PERMISSIONS, "--allow-run", url]);
  await hosts(box, [deno, "run", "-q", ...PERMISSIONS, url]);
});

Deno.test("the package from deno pack works as a command and as a typed library", {
  ignore: missing("npm"),
}, async () => {
  using box = newMachine();
  await succeeds(box, [deno, "pack", "--allow-dirty", "-o", box.path("tuck.tgz")], {
    cwd: await copyOfProject(box),
  });
  box.file("package.json", "{}");
  await succeeds(box, ["npm", "install", "--prefer-offline", "--ignore-scripts", "./tuck.tgz"]);
  const cli = `node_modules/${manifest.name}/cli.js`;
  await works(box, [deno, "run", ...PERMISSIONS, cli]);
  await detaches(box, [deno, "run", ...PERMISSIONS, "--allow-run", cli]);
  await hosts(box, [deno, "run", ...PERMISSIONS, cli]);
  box.file(
    "use.ts",
    `
    import { openVault, readPassword } from "${manifest.name}";
    import { FakeTerminal } from "${manifest.name}/testing";
    const vault = await openVault("data/vault.age", { passphrase: await readPassword("") });
    // @ts-expect-error: fails only if the types came along.
    const wrong: number = vault.names();
    console.log(vault.get("mail")?.fields.password, typeof FakeTerminal);`,
  );
  assert.equal(
    await succeeds(box, [deno, "run", "--check", "-R", "use.ts"], { stdin: PASSPHRASE }),
    "hunter2 function\n",
  );
});

Deno.test("deno task compile builds", async (t) => {
  using box = newMachine();
  const cwd = await copyOfProject(box);
  const real = await attempt(box, [deno, "task", "compile"], { cwd });
  // Where the runtime cannot be downloaded, Deno itself lets the build run, but not its result.
  if (real.code !== 0) {
    assert.match(real.stderr, /denort/);
    await succeeds(box, [deno, "task", "compile"], { cwd, env: { DENORT_BIN: deno } });
  }
  assert.ok(Deno.statSync(`${cwd}/tuck`).size > 10e6);
  await t.step({
    name: "and the binary works (needs Deno's runtime download)",
    ignore: real.code !== 0,
    fn: () =>
      works(box, [`${cwd}/tuck`]).then(() => detaches(box, [`${cwd}/tuck`])).then(() =>
        hosts(box, [`${cwd}/tuck`])
      ),
  });
});

Deno.test("importing mod.ts needs no permission and does nothing; a vault needs only its folder", async () => {
  using box = newMachine();
  const script = (name: string, body: string) =>
    box.file(name, `import * as tuck from "${ROOT}mod.ts";\n${body}`);
  assert.equal(
    await succeeds(box, [deno, "run", "--no-prompt", script("idle.ts", "void tuck;")]),
    "",
  );
  const use = script(
    "use.ts",
    `
    const vault = await tuck.openVault("data/vault.age", { passphrase: "${PASSPHRASE}", workFactor: 4 });
    await vault.update((entries) => entries.set("bank", { password: "hunter2" }));`,
  );
  await succeeds(box, [deno, "run", "--no-prompt", "--allow-read=data", "--allow-write=data", use]);
  assert.equal((await box.open()).get("bank")?.fields.password, "hunter2");
});
