import { commandLine, variable } from "../base/mod.ts";
import { accessOf, type Context, note, print, secondsIn, UsageError } from "../context/mod.ts";
import { unlock } from "../vault/mod.ts";

/** `tuck unlock`. */
export async function run(context: Context): Promise<void> {
  const { for: duration = "15m", write = false, global = false } = context.flags;
  const seconds = secondsIn(duration, "--for");
  if (global) await unlock(accessOf(context), { seconds, mayWrite: write, isGlobal: true });
  else await unlockShell(context, seconds, write);
  const who = global ? "every program of yours" : "this shell";
  const access = write ? "read and change" : "read";
  const withUnit = /\d$/.test(duration) ? `${duration}s` : duration;
  note(
    `${who} can ${access} the vault for ${withUnit}; \`${forVault(context, "lock")}\` ends that`,
  );
}

async function unlockShell(context: Context, seconds: number, write: boolean): Promise<void> {
  if (Deno.stdout.isTerminal()) {
    const command = forVault(context, write ? "unlock --write" : "unlock");
    throw new UsageError(
      "only the shell can take in the token, and it should stay off the screen",
      { hint: `run: eval "$(${command})"; or, for every program: ${command} --global` },
    );
  }
  const token = await unlock(accessOf(context), { seconds, mayWrite: write, isGlobal: false });
  const isFish = /(^|\/)fish$/.test(variable("SHELL") ?? "");
  await print(isFish ? `set -gx TUCK_TOKEN ${token};\n` : `export TUCK_TOKEN=${token}\n`);
}

/** A command to suggest. Without the same `--vault`, it would act on another vault. */
function forVault({ flags }: Context, command: string): string {
  return flags.vault ? commandLine(`${command} --vault`, flags.vault) : `tuck ${command}`;
}
