import { type Context, note, openLookup } from "../context/mod.ts";
import {
  isReference,
  readEnvFile,
  resolveVariables,
  runCommand,
  secretPart,
  StartError,
  startState,
} from "../programs/mod.ts";
import { InterruptedError } from "../terminal/errors.ts";

const MAX_LINES_NAMED = 10;

/** `tuck run -- COMMAND…`. */
export async function run(context: Context): Promise<number> {
  const state = startState();
  const fromFiles = await readEnvFiles(context.flags["env-file"] ?? []);
  const given = [...new Map([...state.environment, ...fromFiles])];
  const references = new Map(given.filter(([, value]) => isReference(value)));
  warnOfStrayReferences(given.filter(([name]) => !references.has(name)));
  const values = await resolveVariables(references, () => openLookup(context));

  const secrets = new Map<string, string>();
  for (const [name, reference] of context.flags["no-mask"] ? [] : references) {
    const secret = secretPart(reference, values.get(name)!);
    if (secret !== undefined) secrets.set(name, secret);
  }

  const variables = new Map([...given, ...values]);
  // The token would let the command read the rest of the vault.
  variables.delete("TUCK_TOKEN");
  try {
    const status = await runCommand(context.args, { variables, secrets, state, note });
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
    const { variables, skipped, cut } = await readEnvFile(path);
    for (const [name, value] of Object.entries(variables)) all.set(name, value);
    warnAboutLines(
      path,
      skipped,
      "not NAME=VALUE, so it is skipped; a NAME has only A-Z, a-z, 0-9, _, . and -",
    );
    warnAboutLines(
      path,
      cut,
      "the value ends at #, which starts a comment; " +
        "to keep the #, put the value in a kind of quotes that it does not hold",
    );
  }
  return all;
}

/** As in `Bearer tuck://api`, which would reach the command as it is. */
function warnOfStrayReferences(variables: readonly [name: string, value: string][]): void {
  const names = variables.filter(([, value]) => value.includes("tuck://")).map(([name]) => name);
  if (names.length === 0) return;
  note(
    `warning: ${names.join(", ")}: a tuck:// that is not the whole value stays as it is; ` +
      "`tuck inject` fills one into other text",
  );
}

function warnAboutLines(path: string, lines: readonly (number | string)[], problem: string): void {
  if (lines.length === 0) return;
  const named = lines.slice(0, MAX_LINES_NAMED);
  const more = lines.length > named.length ? ` and ${lines.length - named.length} more` : "";
  const noun = lines.length > 1 ? "lines" : "line";
  note(`warning: ${path}, ${noun} ${named.join(", ")}${more}: ${problem}`);
}
