/** Runs Deno silently and waits for it. If it fails, this throws with Deno's stderr. */
export async function runDeno(
  args: string[],
  options: Pick<Deno.CommandOptions, "cwd" | "env">,
  deno: string = Deno.execPath(),
): Promise<void> {
  const command = new Deno.Command(deno, { ...options, args, stdin: "null" });
  const { success, stderr } = await command.output();
  if (!success) throw new Error(new TextDecoder().decode(stderr).trim());
}
