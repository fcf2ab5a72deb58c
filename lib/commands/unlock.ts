import { Scrypt } from "../age/mod.ts";
import { variable } from "../base/mod.ts";
import { UsageError } from "../cli/arguments.ts";
import type { Context } from "../cli/context.ts";
import { unseal } from "../cli/credentials.ts";
import { note, print } from "../cli/output.ts";
import { existingFile } from "../cli/vault_access.ts";
import { newToken, sweepUnlockFiles, UnlockFile } from "../vault/unlock_file.ts";

const DURATION = /^(?:(\d{1,3})d)?(?:(\d{1,4})h)?(?:(\d{1,6})m)?(?:(\d{1,8})s?)?$/;

/** `tuck unlock`. */
export async function run(context: Context): Promise<void> {
  const duration = context.flags.for ?? "15m";
  const seconds = parseDuration(duration);
  if (Deno.stdout.isTerminal()) {
    throw new UsageError(
      "only the shell can take in the token, and it should stay off the screen",
      {
        hint: 'run: eval "$(tuck unlock)"',
      },
    );
  }
  using scrypt = new Scrypt();
  const { opened } = await unseal(context, await existingFile(context), scrypt);

  await sweepUnlockFiles();
  await (await UnlockFile.of(context.vaultPath, variable("TUCK_TOKEN") ?? ""))?.remove();
  const token = newToken();
  const file = await UnlockFile.of(context.vaultPath, token);
  await file!.write({ fileKey: opened.fileKey, expires: Date.now() + seconds * 1000 });
  const isFish = /(^|\/)fish$/.test(variable("SHELL") ?? "");
  await print(isFish ? `set -gx TUCK_TOKEN ${token};\n` : `export TUCK_TOKEN=${token}\n`);
  note(
    `this shell can read the vault for ${duration.replace(/\d$/, "$&s")}; \`tuck lock\` ends that`,
  );
}

function parseDuration(text: string): number {
  const [days, hours, minutes, rest] = DURATION.exec(text)?.slice(1).map((n) => Number(n ?? 0)) ??
    [];
  const seconds = ((days * 24 + hours) * 60 + minutes) * 60 + rest;
  if (seconds > 0) return seconds;
  throw new UsageError("--for takes a duration", { hint: "such as 90s, 15m, 2h or 1h30m" });
}
