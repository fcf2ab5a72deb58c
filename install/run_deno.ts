import { RUNTIME_VARIABLES } from "../lib/base/runtime_variables.ts";

/** The runtime's variables that say where packages come from, which a build needs. */
const FOR_FETCHING = /^(npm_config_|DENO_(AUTH_TOKENS|CERT|TLS_CA_STORE)$|NODE_EXTRA_CA_CERTS$)/i;

/** Runs Deno silently and waits for it. If it fails, this throws with Deno's stderr. */
export async function runDeno(
  args: string[],
  options: Pick<Deno.CommandOptions, "cwd" | "env">,
  deno: string = Deno.execPath(),
): Promise<void> {
  const inherited = Object.entries(Deno.env.toObject())
    .filter(([name]) => FOR_FETCHING.test(name) || !RUNTIME_VARIABLES.includes(name));
  const env = { ...Object.fromEntries(inherited), ...options.env };
  const command = new Deno.Command(deno, { ...options, args, env, clearEnv: true, stdin: "null" });
  const { success, stderr } = await command.output();
  if (!success) throw new Error(new TextDecoder().decode(stderr).trim());
}
