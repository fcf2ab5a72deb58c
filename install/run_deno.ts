/** Runs Deno to its end, and shows nothing. If it fails, the error has Deno's own words. */
export async function runDeno(
  args: string[],
  options: Pick<Deno.CommandOptions, "cwd" | "env">,
  deno: string = Deno.execPath(),
): Promise<void> {
  const command = new Deno.Command(deno, { ...options, args, stdin: "null" });
  const { success, stderr } = await command.output();
  if (!success) throw new Error(new TextDecoder().decode(stderr).trim());
}
