import { basename, dirname, join, relative } from "node:path";
import { RUNTIME_VARIABLES } from "../lib/base/runtime_variables.ts";
import { bundle, prepend } from "./bundle.ts";
import { runDeno } from "./run_deno.ts";
import { BUILD, type Launch } from "./scripts.ts";
import { systemOf } from "./system.ts";

/** What to install, and where. */
export interface InstallOptions {
  /** The script to write. */
  command: string;
  /** The command that people run, if that is not the script itself but one that runs it. */
  launcher?: string;
  /** The folder that keeps its builds. */
  builds: string;
  /** Deno's permission flags. */
  permissions?: readonly string[];
  /** The main module, from the project's root. */
  entry?: string;
  /** The modules that run as workers. The bundler cannot find them by following imports. */
  workers?: readonly string[];
}

/** The modules that tuck starts as workers. */
export const WORKERS: readonly string[] = ["lib/age/scrypt/scrypt_sodium.ts"];
// `--allow-sys` is for closing Deno's debugger; see lib/base/debugger.ts.
const PERMISSIONS = ["-RWE", "--allow-run", "--allow-sys", "--deny-net"];
const GRANTS_ENVIRONMENT = /^(-[A-Z]*[AE][A-Z]*|--allow-(env|all))$/;

const RUN = [
  "run",
  // Without -q, Deno erases the cursor's row whenever it loads a chunk.
  "-q",
  // The bundle is complete, so Deno need not look anything up or fetch it.
  "--no-config",
  "--no-lock",
  "--no-npm",
  "--no-remote",
  // Reads a chunk only when it is imported.
  "--unstable-lazy-dynamic-imports",
  // Compiles each chunk whole, so that Deno's code cache holds its functions too. Otherwise every
  // run would compile the functions that it calls.
  "--v8-flags=--no-lazy",
];
const ENV = {
  // Otherwise Deno checks for updates over the network, and puts its own `node` on the PATH of the
  // programs that tuck runs.
  DENO_NO_UPDATE_CHECK: "1",
  DENO_DISABLE_NODE_SHIM: "1",
  // The build has its own code cache. In a shared one, code compiled with our V8 flag and code
  // compiled without it would keep evicting each other.
  DENO_DIR: `${BUILD}/cache`,
};

/**
 * Installs a command that runs without the source, the network or a Deno on `PATH`. An existing
 * command is replaced only after the new build has run once.
 */
export async function install(options: InstallOptions): Promise<void> {
  const { command, builds, permissions = PERMISSIONS, entry = "cli.ts", workers = WORKERS } =
    options;
  const { launcher = command } = options;
  const system = systemOf(Deno.build.os);
  const outdated = outdatedBuilds(builds, command);
  const build = join(builds, `${Date.now()}-${Deno.pid}`);
  Deno.mkdirSync(build, { recursive: true });
  try {
    const main = await bundle(entry, workers, build);
    prepend(Deno.readTextFileSync(new URL("preload.js", import.meta.url)), main);
    // `tuck browser install` tells browsers this path, which outlasts the build.
    Deno.writeTextFileSync(join(build, "command.txt"), relative(build, launcher));
    linkOrCopyDeno(join(build, system.deno));
    const launch: Launch = {
      build,
      relativeBuild: relative(dirname(launcher), build),
      argv: [`${BUILD}/${system.deno}`, ...RUN, ...permissions, `${BUILD}/${basename(main)}`],
      // Deno stops at a ~/.npmrc that it cannot read, even with --no-npm.
      env: canRestoreVariables(permissions) ? { ...ENV, HOME: BUILD } : ENV,
      hidden: RUNTIME_VARIABLES,
    };
    await runOnce(launch);
    Deno.mkdirSync(dirname(command), { recursive: true });
    for (const [extension, script] of Object.entries(system.scripts)) {
      const draft = join(build, "draft");
      Deno.writeTextFileSync(draft, script(launch), { mode: 0o755 });
      Deno.renameSync(draft, command + extension);
    }
  } catch (error) {
    Deno.removeSync(build, { recursive: true });
    throw error;
  }
  // Another installation may be removing them too.
  await Promise.allSettled(outdated.map((folder) => Deno.remove(folder, { recursive: true })));
}

/** Whether preload.js will be allowed to put back what the script has changed. */
function canRestoreVariables(permissions: readonly string[]): boolean {
  return permissions.some((flag) => GRANTS_ENVIRONMENT.test(flag)) &&
    !permissions.some((flag) => flag.startsWith("--deny-env"));
}

/** Shows that the build starts, and fills its code cache. */
async function runOnce({ build, argv, env }: Launch): Promise<void> {
  const inBuild = (text: string): string => text.replace(BUILD, () => build);
  const [deno, ...args] = argv.map(inBuild);
  const variables = Object.entries(env).map(([name, value]) => [name, inBuild(value)]);
  await runDeno([...args, "--version"], { env: Object.fromEntries(variables) }, deno);
}

/** Gives the build its own Deno, since npx or an upgrade may delete the one that is running. */
function linkOrCopyDeno(path: string): void {
  try {
    Deno.linkSync(Deno.execPath(), path);
  } catch {
    Deno.copyFileSync(Deno.execPath(), path);
  }
}

/**
 * The builds older than the one that `command` runs now. That one is kept, because a viewer that
 * is still open may load another chunk from it.
 */
function outdatedBuilds(builds: string, command: string): string[] {
  try {
    const script = Deno.readTextFileSync(command);
    const names = [...Deno.readDirSync(builds)].map(({ name }) => name)
      .filter((name) => /^\d+-\d+$/.test(name));
    const current = names.find((name) => script.includes(name)) ?? "";
    return names.filter((name) => name < current).map((name) => join(builds, name));
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return [];
    throw error;
  }
}
