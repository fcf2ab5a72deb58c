// What differs by operating system.

/**
 * Where a program could be, in the order of `path`. A folder that depends on the working directory
 * is left out, so that entering someone's folder cannot run their program.
 */
export function placesOnPath(program: string, path: string, os: typeof Deno.build.os): string[] {
  if (os !== "windows") {
    return path.split(":").filter((folder) => folder.startsWith("/"))
      .map((folder) => `${folder}/${program}`);
  }
  return path.replaceAll('"', "").split(";").filter((folder) => /^([a-z]:[\\/]|\\\\)/i.test(folder))
    .map((folder) => `${folder}\\${program}.exe`);
}

/** Whether a file can be run. Windows has no mode, and goes by the name. */
export function isRunnable({ isFile, mode }: Deno.FileInfo, os: typeof Deno.build.os): boolean {
  return isFile && (os === "windows" || ((mode ?? 0) & 0o111) !== 0);
}
