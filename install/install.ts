import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { bundle } from "./bundle.ts";
import { runDeno } from "./run_deno.ts";
import { systemOf } from "./system.ts";

/** What to install, and where. */
export interface InstallOptions {
  /** The script to write. */
  command: string;
  /** The folder that keeps its builds. */
  builds: string;
  /** Deno's permission flags. */
  permissions?: readonly string[];
  /** The main module, from the project's root. */
  entry?: string;
  /** The modules that run as workers, to which no import leads the bundler by their own name. */
  workers?: readonly string[];
}

/** The modules that tuck starts as workers. */
export const WORKERS: readonly string[] = ["lib/age/scrypt_sodium.ts"];
const PERMISSIONS = ["-RWE", "--allow-run", "--deny-net"];

// Nothing is looked up or fetched, and a chunk is read only when it is imported. Unless it is
// quiet, Deno erases the cursor's row as it loads one. V8 compiles each chunk whole, so that Deno's
// code cache holds its functions too; otherwise every run compiles those that it calls.
const RUN = [
  "run",
  "-q",
  "--no-config",
  "--no-lock",
  "--no-npm",
  "--no-remote",
  "--unstable-lazy-dynamic-imports",
  "--v8-flags=--no-lazy",
];
// Deno would ask its makers for news, and put a `node` of its own on the PATH of tuck's children.
const ENV = { DENO_NO_UPDATE_CHECK: "1", DENO_DISABLE_NODE_SHIM: "1" };

/**
 * Makes a command that needs neither the source, a Deno on `PATH` nor the network. An earlier one
 * stays as it is until the new build has been seen to load.
 */
export async function install(options: InstallOptions): Promise<void> {
  const { command, builds, permissions = PERMISSIONS, entry = "cli.ts", workers = WORKERS } =
    options;
  const system = systemOf(Deno.build.os);
  const outdated = outdatedBuilds(builds, command);
  const build = join(builds, `${Date.now()}-${Deno.pid}`);
  const deno = join(build, system.deno);
  Deno.mkdirSync(build, { recursive: true });
  try {
    const main = await bundle(entry, workers, build);
    const preload = join(build, "restore_env.js");
    Deno.copyFileSync(new URL("restore_env.js", import.meta.url), preload);
    const args = [...RUN, ...permissions, `--preload=${pathToFileURL(preload)}`, main];
    // In a shared cache, this V8 flag and other programs' would each evict the other's code.
    const env = { ...ENV, DENO_DIR: join(build, "cache") };
    keepDeno(deno);
    await runDeno([...args, "--version"], { env }, deno);
    Deno.mkdirSync(dirname(command), { recursive: true });
    for (const [ending, script] of Object.entries(system.scripts)) {
      const draft = join(build, "draft");
      Deno.writeTextFileSync(draft, script([deno, ...args], env), { mode: 0o755 });
      Deno.renameSync(draft, command + ending);
    }
  } catch (error) {
    Deno.removeSync(build, { recursive: true });
    throw error;
  }
  // Another installation may be removing them too.
  await Promise.allSettled(outdated.map((folder) => Deno.remove(folder, { recursive: true })));
}

/** The running Deno may be in npx's cache, or in a folder that its next upgrade removes. */
function keepDeno(path: string): void {
  try {
    Deno.linkSync(Deno.execPath(), path);
  } catch {
    Deno.copyFileSync(Deno.execPath(), path);
  }
}

/** The builds before the command's present one, from which an open viewer may yet load a chunk. */
function outdatedBuilds(builds: string, command: string): string[] {
  try {
    const script = Deno.readTextFileSync(command);
    const names = [...Deno.readDirSync(builds)].map(({ name }) => name)
      .filter((name) => /^\d+-\d+$/.test(name));
    const present = names.find((name) => script.includes(name)) ?? "";
    return names.filter((name) => name < present).map((name) => join(builds, name));
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return [];
    throw error;
  }
}
