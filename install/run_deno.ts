/** Runs Deno to its end, and shows nothing. If it fails, the error has Deno's own words. */
export async function runDeno(
  args: string[],
  { deno = Deno.execPath(), cwd }: { deno?: string; cwd?: string } = {},
): Promise<void> {
  const { success, stderr } = await new Deno.Command(deno, { args, cwd, stdin: "null" }).output();
  if (!success) throw new Error(new TextDecoder().decode(stderr).trim());
}
