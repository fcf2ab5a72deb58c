// The ways to get the command `tuck`, each on a machine with only Node. The first has an empty Deno cache.

import assert from "node:assert/strict";
import { existsSync, globSync } from "node:fs";
import { basename, dirname } from "node:path";
import { install, WORKERS } from "../../install/install.ts";
import { BUILD } from "../../install/scripts.ts";
import { systemOf } from "../../install/system.ts";
import { spawn } from "../../lib/testing/mod.ts";
import { PASSPHRASE, ROOT, run, Sandbox } from "../support/cli.ts";
import { missing, pathOf } from "../support/programs.ts";
import {
  attempt,
  copyOfProject,
  detaches,
  hosts,
  newMachine,
  registers,
  succeeds,
  works,
} from "./machine.ts";
import manifest from "../../deno.json" with { type: "json" };
import npmManifest from "../../package.json" with { type: "json" };

const ignore = missing("node", "npm", "npx", "git");
const DENO = `deno@${npmManifest.optionalDependencies.deno}`;
const NPM_INSTALL = ["npm", "install", "-g", "--prefer-offline", "--no-audit", "--ignore-scripts"];
const read = (path: string) => Deno.readTextFileSync(path);

/** Leaves only these programs on the machine's PATH. */
function keepOnly(box: Sandbox, ...programs: string[]) {
  Deno.mkdirSync(box.env.PATH = box.path("tools"));
  for (const name of programs) Deno.symlinkSync(pathOf(name)!, box.path(`tools/${name}`));
}

async function repository(box: Sandbox) {
  const cwd = await copyOfProject(box);
  const commit =
    "git -c user.name=t -c user.email=t@localhost -c commit.gpgsign=false commit -qm t";
  await succeeds(box, ["sh", "-ec", `git init -q; git add .; ${commit}`], { cwd });
  return cwd;
}

/** Each package in the machine's Deno cache, as `name@version`. */
function fetched(box: Sandbox) {
  return globSync("npm/*/{*,@*/*}/[0-9]*/package.json", { cwd: box.env.DENO_DIR }).map((path) => {
    const { name, version } = JSON.parse(read(`${box.env.DENO_DIR}/${path}`));
    return `${name}@${version}`;
  });
}

function onTerminal(box: Sandbox, argv: string[]) {
  return spawn(argv, { env: box.env, cwd: box.folder, timeout: 120_000 });
}

Deno.test("npm installs a git URL", { ignore }, async (t) => {
  using box = newMachine({ isCold: true });
  const url = `git+file://${await repository(box)}`;
  await succeeds(box, [...NPM_INSTALL, "--prefix", box.path("npm"), url]);
  keepOnly(box, "node", "readlink");
  const tuck = box.path("npm/bin/tuck");

  await t.step("the first run leaves nothing on the screen but the viewer", async () => {
    await using app = await onTerminal(box, [tuck]);
    await app.expectScreen("q quit");
    await app.expectInput();
    assert.match(app.screen().split("\n")[23], /q quit/);
    await app.press("q");
    await app.expectExit(0);
    assert.equal(app.scrollback().trim(), "");
  });

  await t.step("it fetched the locked versions, and nothing of the tests or their toolkit", () => {
    const locked = Object.keys(JSON.parse(read(`${ROOT}deno.lock`)).npm)
      .map((id) => /^.[^@]*@[^_]*/.exec(id)![0]);
    const packages = fetched(box).filter((id) => !id.startsWith("@esbuild/"));
    assert.ok(packages.some((id) => id.startsWith("age-encryption@")));
    assert.deepEqual(packages.filter((id) => !locked.includes(id)), []);
    assert.doesNotMatch(packages.join(), /node-pty|xterm|ssh2|fast-check/);
  });

  await t.step("later runs need neither Node nor Deno's cache", async () => {
    Deno.removeSync(box.path("tools/node"));
    Deno.removeSync(box.env.DENO_DIR, { recursive: true });
    await works(box, [tuck]);
    assert.ok(!existsSync(box.env.DENO_DIR));
    assert.equal((await attempt(box, [tuck, "get", "a 'b'"], { stdin: PASSPHRASE })).code, 4);
    await detaches(box, [tuck]);
  });

  await t.step("it runs after npm's prefix has moved", async () => {
    Deno.renameSync(box.path("npm"), box.path("moved"));
    const moved = await attempt(box, [box.path("moved/bin/tuck"), "get", "mail"], {
      stdin: PASSPHRASE,
    });
    Deno.renameSync(box.path("moved"), box.path("npm"));
    assert.deepEqual(moved, { code: 0, stdout: "hunter2\n", stderr: "" });
  });

  await t.step("signals reach tuck itself, which restores the terminal", async () => {
    await using app = await onTerminal(box, [tuck, "get", "mail"]);
    await app.expect("assword");
    await app.signal("SIGTERM");
    const { code, signal } = await app.expectExit();
    assert.deepEqual([code, signal ?? null, app.mode().echo], [143, null, true]);
  });
});

Deno.test("npm installs the tarball from npm pack", { ignore }, async (t) => {
  using box = newMachine();
  const cwd = await copyOfProject(box);
  const tarball = (await succeeds(box, ["npm", "pack", "--silent"], { cwd })).trim();
  const npmInstall = [...NPM_INSTALL, "--prefix", box.path("npm"), `./${tarball}`];
  await succeeds(box, npmInstall, { cwd });
  keepOnly(box, "node", "readlink");
  // The build must leave stdin to tuck, and stdout to its answer.
  await (await box.open()).update((entries) => entries.append("mail hunter2"));
  const first = await attempt(box, [box.path("npm/bin/tuck"), "get", "mail"], {
    stdin: PASSPHRASE,
    env: { NODE_OPTIONS: "--require no-such-package", DENO_V8_FLAGS: "--help" },
  });
  assert.deepEqual(first, { code: 0, stdout: "hunter2\n", stderr: "" });

  await t.step({
    name: "an upgrade ends a browser's host, and the next one is the new tuck",
    ignore: Deno.build.os !== "linux",
    async fn() {
      const startHost = await registers(box, [box.path("npm/bin/tuck")]);
      await using old = await startHost();
      await succeeds(box, npmInstall, { cwd, env: { PATH: Deno.env.get("PATH")! } });
      assert.deepEqual(await old.ended(), { code: 0, stderr: "" });
      await using extension = await startHost();
      assert.ok(await extension.isOpen());
    },
  });
});

Deno.test("a clone that npm has only linked says how to install it", { ignore }, async () => {
  using box = newMachine();
  Deno.symlinkSync(`${await repository(box)}/${npmManifest.bin.tuck}`, box.path("tuck"));
  const { code, stderr } = await attempt(box, [box.path("tuck"), "--version"]);
  assert.equal(code, 1);
  assert.match(stderr, /npm install -g --install-links \./);
});

Deno.test("deno task install works through npx", { ignore }, async (t) => {
  using box = newMachine();
  const cwd = await repository(box);
  const env = { DENO_INSTALL_ROOT: box.path("it's here") };
  const npx = ["npx", "-y", "--prefer-offline", DENO];
  const { code, stderr } = await attempt(box, [...npx, "task", "install"], { cwd, env });
  assert.equal(code, 0, stderr);
  const tuck = box.path("it's here/bin/tuck");
  const [build] = globSync("*", { cwd: box.path("it's here/bin/.tuck") })
    .map((name) => box.path(`it's here/bin/.tuck/${name}`));

  await t.step("with no warning, and package.json changes nothing for Deno", async () => {
    assert.doesNotMatch(stderr, /Warning/);
    assert.equal(await succeeds(box, ["git", "status", "--porcelain"], { cwd }), "");
    assert.ok(!fetched(box).includes(DENO));
  });

  await t.step("the command outlasts the clone and the cache", async () => {
    for (const folder of [cwd, box.env.DENO_DIR]) Deno.removeSync(folder, { recursive: true });
    keepOnly(box);
    await works(box, [tuck]);
  });

  await t.step(
    "a browser starts the command, and not the build, which an upgrade drops",
    async () => {
      await hosts(box, [tuck]);
      const [script] = globSync(box.path("state/**/tuck-for-*"));
      assert.ok(read(script).includes(`"command":["${tuck}"]`));
    },
  );

  await t.step("every lazy chunk loads without a package", async () => {
    const chunks = globSync("*.js", { cwd: build }).map((name) => `${build}/${name}`);
    assert.ok(chunks.length > 20);
    const imports = chunks.map((path) => `await import(${JSON.stringify(path)});`);
    const all = box.file("all.js", `${imports.join("\n")}\nDeno.exit();`);
    await succeeds(box, [`${build}/deno`, "run", "--no-npm", "--no-prompt", "-RWE", all]);
  });

  // tuck does without its worker in silence, and is then only slower.
  await t.step({
    name: "the scrypt worker is at work behind the prompt",
    ignore: Deno.build.os !== "linux",
    async fn() {
      await using app = await onTerminal(box, [tuck, "get", "mail"]);
      await app.expect("assword");
      await app.expectInput();
      const threads = globSync(`/proc/${app.pid}/task/*/comm`).map(read);
      assert.match(threads.join(), /worker/);
      await app.sendSecret(PASSPHRASE);
      await app.expect("hunter2");
    },
  });

  await t.step("deno uninstall removes all of it", async () => {
    await succeeds(box, [Deno.execPath(), "uninstall", "-g", "tuck"], { env });
    assert.deepEqual([...Deno.readDirSync(dirname(tuck))], []);
  });
});

Deno.test("a failed build leaves the command as it was, and a new one keeps one before it", async () => {
  using box = new Sandbox();
  const [command, builds] = [box.path("bin/tuck"), box.path("builds")];
  const build = (code: string) =>
    install({ command, builds, entry: box.file("main.ts", code), workers: [] });
  for (const word of ["one", "two", "three"]) await build(`console.log("${word}");`);
  await assert.rejects(build('import "./absent.ts";'), /absent\.ts/);
  await assert.rejects(build('throw new Error("does not load");'), /does not load/);
  assert.equal((await run([command])).stdout, "three\n");
  assert.equal([...Deno.readDirSync(builds)].length, 2);
});

Deno.test("the installer knows every worker", () => {
  const starters = globSync(`${ROOT}lib/**/*.ts`).map(read)
    .filter((code) => code.includes("new Worker("));
  assert.equal(starters.length, WORKERS.length);
  for (const worker of WORKERS) {
    assert.ok(existsSync(ROOT + worker), worker);
    assert.ok(starters.some((code) => code.includes(basename(worker, ".ts"))), worker);
  }
});

Deno.test("package.json agrees with deno.json, and names the Deno that CI tests", () => {
  assert.deepEqual([npmManifest.name, npmManifest.version], [manifest.name, manifest.version]);
  assert.ok(read(`${ROOT}.ci/run`).includes(`npx -y ${DENO} `));
});

Deno.test("Windows gets a batch file beside the shell script", () => {
  const { deno, scripts } = systemOf("windows");
  assert.deepEqual([deno, Object.keys(scripts)], ["deno.exe", ["", ".cmd"]]);
  const script = scripts[".cmd"]({
    build: "C:\\bin\\100%",
    relativeBuild: "100%",
    argv: [`${BUILD}/deno.exe`, "run"],
    env: { A: "1" },
    hidden: ["B"],
  });
  assert.deepEqual(script.split("\r\n"), [
    "@setlocal",
    '@set "TUCK_CHANGED=A"',
    '@set "TUCK_OUTER_A=%A%"',
    '@set "A=1"',
    '@set "TUCK_HIDDEN=B"',
    '@set "TUCK_OUTER_B=%B%"',
    '@set "B="',
    '@"%~dp0100%%/deno.exe" "run" %*',
    "",
  ]);
  assert.deepEqual(Object.keys(systemOf("darwin").scripts), [""]);
});
