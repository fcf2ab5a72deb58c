import { type Context, note, print, readEntries, UsageError } from "../context/mod.ts";
import { bestLogins, formatLogin, mayNameHost, readRequest } from "../programs/git_credential.ts";

const MOST_NAMED = 5;

/** `tuck credential get|store|erase`. */
export async function run(context: Context): Promise<void> {
  context.stdinIsData = true;
  if (Deno.stdin.isTerminal()) {
    throw new UsageError("this command is for git, which writes its request to stdin", {
      hint: "set it up with: git config --global credential.helper '!tuck credential'",
    });
  }
  const asked = await readRequest(Deno.stdin.readable);
  // git wants a helper to ignore what it does not do, and that includes operations yet to come.
  if (context.args[0] !== "get" || asked === undefined) return;
  const entries = await readEntries(context);
  const logins = bestLogins(entries.listMatching(mayNameHost(asked)), asked);
  if (logins.length === 1) return await print(formatLogin(logins[0]));
  if (logins.length === 0) return;
  const names = logins.slice(0, MOST_NAMED).map(({ name }) => `"${name}"`).join(", ");
  note(`${logins.length} entries fit ${asked.origin} equally, so git gets none: ${names}`);
  note("hint: put the username in the remote's URL, or set git's credential.useHttpPath");
}
