import { join, sep } from "node:path";
import { variable } from "../base/mod.ts";
import { realPlace } from "../vault/mod.ts";
import type { Setup } from "./setup.ts";

/**
 * A test for the paths from which git or tuck takes orders: git's folders, settings and hooks, what
 * those name or link to, and the `others`. Some systems ignore case, so it does too.
 */
export async function reservedPaths(
  { clone, settings }: Setup,
  others: readonly string[],
): Promise<(path: string) => boolean> {
  const { common, hooks } = await clone.folders();
  const configHome = variable("XDG_CONFIG_HOME") ?? `${variable("HOME")}/.config`;
  const hookFiles = await Array.fromAsync(Deno.readDir(hooks)).catch(() => []);
  const spelled = (paths: readonly string[]): Promise<string[]> =>
    Promise.all(paths.map(async (path) => join(await realPlace(path), sep).toLowerCase()));
  const [folders, files] = await Promise.all([
    spelled([...others, clone.gitFolder, common, hooks, `${configHome}/git`]),
    spelled([...settings.files, ...hookFiles.map(({ name }) => join(hooks, name))]),
  ]);
  return (path) => {
    const place = join(path, sep).toLowerCase();
    return files.includes(place) || folders.some((folder) => place.startsWith(folder));
  };
}
