/** Whether any of these programs is absent from PATH. For a test's `ignore` option. */
export function missing(...programs: string[]): boolean {
  return programs.some((program) => pathOf(program) === undefined);
}

/** Where a program is on PATH. */
export function pathOf(program: string): string | undefined {
  return (Deno.env.get("PATH") ?? "").split(":").map((folder) => `${folder}/${program}`).find(
    (path) => {
      try {
        return Deno.statSync(path).isFile;
      } catch {
        return false;
      }
    },
  );
}
