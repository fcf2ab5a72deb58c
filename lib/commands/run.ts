import { type Context, note, openLookup } from "../context/mod.ts";
import {
  isReference,
  readEnvFile,
  resolveVariables,
  runCommand,
  StartError,
} from "../programs/mod.ts";
import { InterruptedError } from "../terminal/errors.ts";

/** `tuck run -- COMMAND…`. */
export async function run(context: Context): Promise<number> {
  const fromFiles = await readEnvFiles(context.flags["env-file"] ?? []);
  const references = new Map(
    [...new Map([...Object.entries(Deno.env.toObject()), ...fromFiles])]
      .filter(([, value]) => isReference(value)),
  );
  const secrets = await resolveVariables(references, () => openLookup(context));

  const variables = new Map([...fromFiles, ...secrets]);
  // The token would let the command read the rest of the vault.
  variables.delete("TUCK_TOKEN");
  Deno.env.delete("TUCK_TOKEN");
  try {
    const masked = context.flags["no-mask"] ? [] : [...secrets.values()];
    const status = await runCommand(context.args, { variables, secrets: masked, note });
    // The calling script stops on Ctrl-C only if tuck dies of the signal, as the command did.
    if (status.signal === "SIGINT") throw new InterruptedError("SIGINT");
    return status.code;
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    note(error.message);
    note(`hint: ${error.hint}`);
    return error.exitCode;
  }
}

/** The variables in the files. If several files set one, the last file wins. */
async function readEnvFiles(paths: readonly string[]): Promise<Map<string, string>> {
  const all = new Map<string, string>();
  for (const path of paths) {
    const { variables, skipped } = await readEnvFile(path);
    for (const [name, value] of Object.entries(variables)) all.set(name, value);
    if (skipped.length === 0) continue;
    const more = skipped.length > 1 ? ` and ${skipped.length - 1} more` : "";
    note(`warning: ${path}, line ${skipped[0]}${more}: not NAME=VALUE, so it is skipped`);
  }
  return all;
}
