import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { spawn } from "../../lib/testing/mod.ts";
import { openVault } from "../../mod.ts";
import { BUNDLE_FLAGS, bundledCli } from "./bundled.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const PASSPHRASE = "correct horse";
/** Low, so that tests are quick. The tests of the default say so. */
export const WORK_FACTOR = 4;
/** What the README tells people to grant. */
export const PERMISSIONS = ["-RWE", "--deny-net"];

// Tests move HOME, and Deno must still find the packages that it has fetched.
export const DENO_DIR = Deno.env.get("DENO_DIR") ?? JSON.parse(
  new TextDecoder().decode(
    new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync().stdout,
  ),
).denoDir;

export interface RunOptions {
  stdin?: string | Uint8Array | ReadableStream<Uint8Array>;
  env?: Record<string, string>;
  cwd?: string;
  permissions?: string[];
}

/** Runs any program to its end, without a controlling terminal. */
export async function run([program, ...args]: string[], options: RunOptions = {}) {
  const { stdin = "", env, cwd } = options;
  const child = new Deno.Command(program, {
    args,
    env,
    cwd,
    detached: true,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const input = stdin instanceof ReadableStream ? stdin : new Blob([stdin as BlobPart]).stream();
  // The program may well exit without reading it all.
  const [{ code, stdout, stderr }] = await Promise.all([
    child.output(),
    input.pipeTo(child.stdin).catch(() => {}),
  ]);
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

/** A scratch home folder with a vault of its own, and ways to run tuck in it. */
export class Sandbox implements Disposable {
  readonly folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "tuck-test-" }));
  readonly vault = this.path("data/vault.age");
  readonly env: Record<string, string> = {
    HOME: this.folder,
    DENO_DIR,
    DENO_NO_UPDATE_CHECK: "1",
    TUCK_VAULT: this.vault,
    XDG_RUNTIME_DIR: this.path("run"),
    XDG_DATA_HOME: "",
    XDG_CONFIG_HOME: "",
    XDG_STATE_HOME: "",
    TUCK_IDENTITY: "",
    TUCK_TOKEN: "",
    TUCK_UNLOCK: "",
    // `tuck lock` also clears the temporary folder of unlocks, and a global unlock runs keyctl.
    TMPDIR: this.folder,
    PATH: `${ROOT}tests/support/bin:${Deno.env.get("PATH")}`,
    TUCK_ASK: "",
    TUCK_PINENTRY: "",
    DISPLAY: "",
    WAYLAND_DISPLAY: "",
    TMUX: "",
    GIT_CONFIG_NOSYSTEM: "1",
    NO_COLOR: "1",
    SHELL: "/bin/sh",
    TZ: "UTC",
  };

  /** A sandbox whose vault holds these lines, under PASSPHRASE. */
  static async with(...lines: (string | Uint8Array)[]) {
    const sandbox = new Sandbox();
    const vault = await sandbox.open();
    await vault.update((entries) => lines.forEach((line) => entries.append(line)));
    return sandbox;
  }

  path(name: string) {
    return `${this.folder}/${name}`;
  }

  /** Writes a file in the sandbox, and returns its path. */
  file(name: string, content: string | Uint8Array, mode = 0o600) {
    const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
    Deno.mkdirSync(this.path(name).replace(/[^/]*$/, ""), { recursive: true });
    Deno.writeFileSync(this.path(name), bytes, { mode });
    return this.path(name);
  }

  open(passphrase = PASSPHRASE) {
    return openVault(this.vault, { passphrase, workFactor: WORK_FACTOR });
  }

  /** The vault's file, to compare before and after. */
  bytes() {
    return Deno.readFileSync(this.vault);
  }

  async plaintext() {
    return new TextDecoder().decode((await this.open()).plaintext());
  }

  /** The command that runs tuck. */
  argv(args: string[], permissions = PERMISSIONS) {
    // The bundle reads its chunks as it needs them, and coverage is of the source.
    const mayRead = permissions.some((flag) => /^(-[A-Z]*[AR][A-Z]*|--allow-read)$/.test(flag));
    const [flags, main] = !mayRead || permissions.some((flag) => flag.startsWith("--coverage"))
      ? [[], `${ROOT}cli.ts`]
      : [BUNDLE_FLAGS, bundledCli(DENO_DIR)];
    return [Deno.execPath(), "run", "--no-prompt", ...flags, ...permissions, main, ...args];
  }

  /** Runs tuck without a terminal. By default stdin is the passphrase. */
  tuck(args: string[], options: RunOptions = {}) {
    return run(this.argv(args, options.permissions), {
      stdin: `${PASSPHRASE}\n`,
      cwd: this.folder,
      ...options,
      env: { ...this.env, ...options.env },
    });
  }

  /** Like `tuck`, but it must succeed. Gives stdout. */
  async ok(args: string[], options: RunOptions = {}) {
    const { code, stdout, stderr } = await this.tuck(args, options);
    assert.equal(code, 0, stderr);
    return stdout;
  }

  /** Runs tuck on a pseudo-terminal. */
  terminal(args: string[], options: RunOptions & { columns?: number; rows?: number } = {}) {
    return this.spawn(this.argv(args, options.permissions), options);
  }

  /** Runs any program on a pseudo-terminal, with `tuck` on its PATH. */
  spawn(argv: string[], options: RunOptions & { columns?: number; rows?: number } = {}) {
    const { columns, rows } = options;
    const env = { ...this.shellEnv(options.permissions), ...options.env };
    return spawn(argv, { columns, rows, env, cwd: options.cwd ?? this.folder, timeout: 30_000 });
  }

  /** Runs a shell script without a terminal, with `tuck` on its PATH. */
  shell(script: string, options: RunOptions = {}, shell = "bash") {
    const env = { ...this.shellEnv(options.permissions), ...options.env };
    return run([shell, "-c", script], { cwd: this.folder, ...options, env });
  }

  shellEnv(permissions = PERMISSIONS) {
    const words = this.argv([], permissions).map((word) => `'${word}'`).join(" ");
    const script = `#!/bin/sh\nexec ${words} "$@"\n`;
    this.file("bin/tuck", script, 0o700);
    return { ...this.env, PATH: `${this.path("bin")}:${this.env.PATH}` };
  }

  [Symbol.dispose]() {
    Deno.removeSync(this.folder, { recursive: true });
  }
}
