import { variable } from "../base/mod.ts";
import { type Context, note, opener, print, UsageError } from "../context/mod.ts";

const DURATION = /^(?:(\d{1,3})d)?(?:(\d{1,4})h)?(?:(\d{1,6})m)?(?:(\d{1,8})s?)?$/;

/** `tuck unlock`. */
export async function run(context: Context): Promise<void> {
  const duration = context.flags.for ?? "15m";
  const seconds = parseDuration(duration);
  if (Deno.stdout.isTerminal()) {
    throw new UsageError(
      "only the shell can take in the token, and it should stay off the screen",
      {
        hint: `run: eval "$(tuck unlock${context.flags.write ? " --write" : ""})"`,
      },
    );
  }
  const { write = false } = context.flags;
  const token = await opener(context).unlock(seconds, write);
  const isFish = /(^|\/)fish$/.test(variable("SHELL") ?? "");
  await print(isFish ? `set -gx TUCK_TOKEN ${token};\n` : `export TUCK_TOKEN=${token}\n`);
  note(
    `this shell can ${write ? "read and change" : "read"} the vault for ${
      duration.replace(/\d$/, "$&s")
    }; \`tuck lock\` ends that`,
  );
}

function parseDuration(text: string): number {
  const [days, hours, minutes, rest] = DURATION.exec(text)?.slice(1).map((n) => Number(n ?? 0)) ??
    [];
  const seconds = ((days * 24 + hours) * 60 + minutes) * 60 + rest;
  if (seconds > 0) return seconds;
  throw new UsageError("--for takes a duration", { hint: "such as 90s, 15m, 2h or 1h30m" });
}
