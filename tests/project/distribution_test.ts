// The ways to use tuck, each from outside the checkout.

import assert from "node:assert/strict";
import { PASSPHRASE, PERMISSIONS, ROOT, run, Sandbox } from "../support/cli.ts";
import { missing } from "../support/programs.ts";
import manifest from "../../deno.json" with { type: "json" };

const deno = Deno.execPath();

async function succeeds(
  box: Sandbox,
  argv: string[],
  { stdin = "", cwd = box.folder, env = {} } = {},
) {
  // HOME stays, for the package registry's settings.
  const { HOME: _, ...rest } = box.env;
  const { code, stdout, stderr } = await run(argv, { stdin, cwd, env: { ...rest, ...env } });
  assert.equal(code, 0, stderr);
  return stdout;
}

/** Creates a vault with this tuck, and reads it back. */
async function works(box: Sandbox, tuck: string[]) {
  await succeeds(box, [...tuck, "add", "mail", "--work-factor=15"], {
    stdin: `${PASSPHRASE}\nhunter2\n`,
  });
  assert.equal(await succeeds(box, [...tuck, "get", "mail"], { stdin: PASSPHRASE }), "hunter2\n");
  assert.match(await succeeds(box, [...tuck, "gen", "--words", "3"]), /^\w+\W\w+\W\w+\n$/);
}

/** A copy of the source as it is now, committed or not. */
async function copyOfProject(box: Sandbox) {
  const files = ["deno.json", "deno.lock", "cli.ts", "mod.ts", "lib", "LICENSE"];
  Deno.mkdirSync(box.path("project"));
  await succeeds(box, ["cp", "-R", ...files, box.path("project")], { cwd: ROOT });
  return box.path("project");
}

Deno.test("cli.ts runs from a URL, without the network", async () => {
  using box = new Sandbox();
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
  await works(box, [deno, "run", "--reload=http://127.0.0.1", ...PERMISSIONS, url]);
});

Deno.test("deno install -g works from a git clone", { ignore: missing("git") }, async () => {
  using box = new Sandbox();
  const commit =
    "git init -q; git add .; git -c user.name=t -c user.email=t@localhost commit -qm t";
  await succeeds(box, ["sh", "-ec", `${commit}; git clone -q . ../clone`], {
    cwd: await copyOfProject(box),
  });
  const env = { DENO_INSTALL_ROOT: box.path("installed") };
  await succeeds(box, [deno, "task", "install"], { cwd: box.path("clone"), env });
  await works(box, [
    "env",
    `PATH=${deno.replace(/[^/]*$/, "")}:${Deno.env.get("PATH")}`,
    box.path("installed/bin/tuck"),
  ]);
});

Deno.test("the package from deno pack works as a command and as a typed library", {
  ignore: missing("npm"),
}, async () => {
  using box = new Sandbox();
  await succeeds(box, [deno, "pack", "--allow-dirty", "-o", box.path("tuck.tgz")], {
    cwd: await copyOfProject(box),
  });
  box.file("package.json", "{}");
  await succeeds(box, ["npm", "install", "--prefer-offline", "--ignore-scripts", "./tuck.tgz"]);
  await works(box, [deno, "run", ...PERMISSIONS, `node_modules/${manifest.name}/cli.js`]);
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
  using box = new Sandbox();
  const cwd = await copyOfProject(box);
  const real = await run([deno, "task", "compile"], { cwd });
  // Where the runtime cannot be downloaded, Deno itself lets the build run, but not its result.
  if (real.code !== 0) {
    assert.match(real.stderr, /denort/);
    await succeeds(box, [deno, "task", "compile"], { cwd, env: { DENORT_BIN: deno } });
  }
  assert.ok(Deno.statSync(`${cwd}/tuck`).size > 10e6);
  await t.step({
    name: "and the binary works (needs Deno's runtime download)",
    ignore: real.code !== 0,
    fn: () => works(box, [`${cwd}/tuck`]),
  });
});

Deno.test("importing mod.ts needs no permission and does nothing; a vault needs only its folder", async () => {
  using box = new Sandbox();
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
