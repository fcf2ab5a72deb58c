// The first release, taken from git's history. Machines that still run it must keep working.

import { ROOT } from "./cli.ts";
import { missing } from "./programs.ts";

const RELEASE = "4df365c";
const git = (...args: string[]) =>
  new Deno.Command("git", { args: ["-C", ROOT, ...args], stderr: "null" }).outputSync();

/** Whether this checkout lacks it, as a shallow clone or a tarball does. */
export const lacksRelease = missing("git") || !git("cat-file", "-e", `${RELEASE}^{commit}`).success;

/** Its library, and the path of its command. */
export async function release() {
  const folder = Deno.makeTempDirSync({ prefix: "tuck-release-" });
  git("archive", "--output", `${folder}/all.tar`, RELEASE, "lib", "mod.ts", "cli.ts");
  await new Deno.Command("tar", { args: ["-xf", "all.tar"], cwd: folder }).output();
  return {
    library: await import(`file://${folder}/mod.ts`),
    cli: `${folder}/cli.ts`,
    [Symbol.dispose]: () => Deno.removeSync(folder, { recursive: true }),
  };
}
