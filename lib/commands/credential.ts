import { chunksOf } from "../base/mod.ts";
import { lentLogins } from "../context/lent_logins.ts";
import { type Context, note, print, readEntries, UsageError } from "../context/mod.ts";
import { mayNameOrigin } from "../entries/sites.ts";
import { bestLogins, formatLogin, readRequest } from "../programs/git_credential.ts";

const MAX_NAMES_SHOWN = 5;

/** `tuck credential get|store|erase`. */
export async function run(context: Context): Promise<void> {
  context.reserveStdin();
  if (Deno.stdin.isTerminal()) {
    throw new UsageError("this command is for git, which writes its request to stdin", {
      hint: "set it up with: git config --global credential.helper '!tuck credential'",
    });
  }
  const request = await readRequest(chunksOf(Deno.stdin));
  // git's protocol says that a helper must ignore any operation it does not support.
  if (context.args[0] !== "get" || request === undefined) return;
  const entries = await lentLogins(context, request.origin) ?? await readEntries(context);
  const logins = bestLogins(entries.listMatching(mayNameOrigin(request.origin)), request);
  if (logins.length === 1) return await print(formatLogin(logins[0]));
  if (logins.length === 0) return;
  const names = logins.slice(0, MAX_NAMES_SHOWN).map(({ name }) => `"${name}"`).join(", ");
  note(`${logins.length} entries fit ${request.origin} equally, so git gets none: ${names}`);
  note("hint: put the username in the remote's URL, or set git's credential.useHttpPath");
}
