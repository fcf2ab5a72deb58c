// A machine that has never run tuck, for the tests of each way to get it.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { startHost } from "../browser/extension.ts";
import { MANIFEST } from "../browser/support.ts";
import { endBackgroundTimer, fileClipboard } from "../support/background_timer.ts";
import { DENO_DIR, PASSPHRASE, ROOT, run, Sandbox } from "../support/cli.ts";

/**
 * A sandbox with a Deno cache of its own. It has the packages that the tests have fetched, unless it
 * `isCold`. HOME stays, for the package registry's settings.
 */
export function newMachine({ isCold = false } = {}): Sandbox {
  const box = new Sandbox();
  delete box.env.HOME;
  box.env.DENO_DIR = box.path("deno-cache");
  box.env.XDG_STATE_HOME = box.path("state");
  if (isCold) return box;
  Deno.mkdirSync(box.env.DENO_DIR);
  for (const folder of ["npm", "dl"].filter((folder) => existsSync(`${DENO_DIR}/${folder}`))) {
    Deno.symlinkSync(`${DENO_DIR}/${folder}`, `${box.env.DENO_DIR}/${folder}`);
  }
  return box;
}

export function attempt(
  box: Sandbox,
  argv: string[],
  { stdin = "", cwd = box.folder, env = {} } = {},
) {
  return run(argv, { stdin, cwd, env: { ...box.env, ...env } });
}

/** Like `attempt`, but it must succeed. Gives stdout. */
export async function succeeds(...args: Parameters<typeof attempt>) {
  const { code, stdout, stderr } = await attempt(...args);
  assert.equal(code, 0, stderr);
  return stdout;
}

/** Creates a vault with this tuck, and reads it back. */
export async function works(box: Sandbox, tuck: string[]) {
  await succeeds(box, [...tuck, "add", "mail", "--work-factor=15"], {
    stdin: `${PASSPHRASE}\nhunter2\n`,
  });
  assert.equal(await succeeds(box, [...tuck, "get", "mail"], { stdin: PASSPHRASE }), "hunter2\n");
  assert.match(await succeeds(box, [...tuck, "gen", "--words", "3"]), /^\w+\W\w+\W\w+\n$/);
}

/** Detaches from a copy, and sees this tuck's background process clear it. Linux only. */
export async function detaches(box: Sandbox, tuck: string[]) {
  if (Deno.build.os !== "linux") return;
  const { env, paste } = fileClipboard(box);
  await succeeds(box, [...tuck, "gen", "--clip", "--detach"], { env });
  assert.equal(paste().length, 24);
  await endBackgroundTimer(box);
  assert.equal(paste(), "");
}

/**
 * Registers this tuck with a browser, and gives a way to start its host as that browser would.
 * The browser is Chromium, whose folder can be moved without moving HOME.
 */
export async function registers(box: Sandbox, tuck: string[]) {
  const env = { XDG_CONFIG_HOME: box.path("config"), TUCK_PINENTRY: "/bin/sh" };
  await succeeds(box, [...tuck, "browser", "install", "chromium"], { env });
  const manifest = box.path(`config/chromium/NativeMessagingHosts/${MANIFEST}`);
  // What is left of the test's own environment says where the package registry is.
  const inherited = Object.entries(Deno.env.toObject())
    .filter(([name]) => /^(HOME$|NPM_|DENO_(CERT|TLS)|SSL_)|_PROXY$/i.test(name));
  const { XDG_RUNTIME_DIR } = box.env;
  return () => startHost(manifest, { ...Object.fromEntries(inherited), XDG_RUNTIME_DIR });
}

/** Sees a browser start this tuck, and get an answer in the box. Linux only. */
export async function hosts(box: Sandbox, tuck: string[]) {
  if (Deno.build.os !== "linux") return;
  await using extension = await (await registers(box, tuck))();
  assert.equal((await extension.ask("generate-password")).password.length, 24);
}

/** A copy of the source as it is now, committed or not. */
export async function copyOfProject(box: Sandbox) {
  const manifests = ["deno.json", "deno.lock", "package.json"];
  const files = [...manifests, "cli.ts", "mod.ts", "install", "lib", "LICENSE"];
  Deno.mkdirSync(box.path("project"));
  await succeeds(box, ["cp", "-R", ...files, box.path("project")], { cwd: ROOT });
  return box.path("project");
}
