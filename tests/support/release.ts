// The releases, taken from git's history. Machines that still run them must keep working.

import { ROOT } from "./cli.ts";
import { missing } from "./programs.ts";

/** The first has no access log. The second has the log and the machine's record, the third the clone's. */
export const RELEASES = ["4df365c", "3a15eb7", "dc00564"] as const;
const git = (...args: string[]) =>
  new Deno.Command("git", { args: ["-C", ROOT, ...args], stderr: "null" }).outputSync();

/** Whether this checkout lacks them, as a shallow clone or a tarball does. */
export const lacksRelease = missing("git") ||
  RELEASES.some((commit) => !git("cat-file", "-e", `${commit}^{commit}`).success);

/** A release's folder, its library, and the path of its command. */
export async function release(commit: typeof RELEASES[number] = RELEASES[0]) {
  const folder = Deno.makeTempDirSync({ prefix: "tuck-release-" });
  git("archive", "--output", `${folder}/all.tar`, commit, "lib", "mod.ts", "cli.ts");
  await new Deno.Command("tar", { args: ["-xf", "all.tar"], cwd: folder }).output();
  return {
    folder,
    library: await import(`file://${folder}/mod.ts`),
    cli: `${folder}/cli.ts`,
    [Symbol.dispose]: () => Deno.removeSync(folder, { recursive: true }),
  };
}
