import { variable } from "../base/mod.ts";
import { type Context, note, opener, print, UsageError } from "../context/mod.ts";

const DURATION = /^(?:(\d{1,3})d)?(?:(\d{1,4})h)?(?:(\d{1,6})m)?(?:(\d{1,8})s?)?$/;

/** `tuck unlock`. */
export async function run(context: Context): Promise<void> {
  const duration = context.flags.for ?? "15m";
  const seconds = parseDuration(duration);
  const { write = false } = context.flags;
  if (Deno.stdout.isTerminal()) {
    const hint = `run: eval "$(tuck unlock${write ? " --write" : ""})"`;
    throw new UsageError(
      "only the shell can take in the token, and it should stay off the screen",
      { hint },
    );
  }
  const token = await opener(context).unlock(seconds, write);
  const isFish = /(^|\/)fish$/.test(variable("SHELL") ?? "");
  await print(isFish ? `set -gx TUCK_TOKEN ${token};\n` : `export TUCK_TOKEN=${token}\n`);
  const access = write ? "read and change" : "read";
  const withUnit = /\d$/.test(duration) ? `${duration}s` : duration;
  note(`this shell can ${access} the vault for ${withUnit}; \`tuck lock\` ends that`);
}

/** The seconds in a duration such as `1h30m`. A number without a unit is seconds. */
function parseDuration(text: string): number {
  const [, days = 0, hours = 0, minutes = 0, seconds = 0] = DURATION.exec(text) ?? [];
  const total = ((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds);
  if (total > 0) return total;
  throw new UsageError("--for takes a duration", { hint: "such as 90s, 15m, 2h or 1h30m" });
}
