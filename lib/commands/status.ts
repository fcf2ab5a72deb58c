import { localTime } from "../base/mod.ts";
import { caller, type Context, print } from "../context/mod.ts";
import { printable } from "../terminal/text/printable.ts";
import { type Status, statusOf } from "../vault/mod.ts";

/** The exit code of a wrong passphrase. */
const LOCKED = 3;

const SYNC_STATES: Record<Status["sync"], string> = {
  "no-clone": "not set up; `tuck sync URL` does that",
  "never": "never synced",
  "changed": "changed since the last sync",
  "unpushed": "the last sync did not push; run `tuck sync` again",
  "synced": "unchanged since the last sync",
  "unknown": "unknown, since git cannot be run",
};

/** `tuck status`. */
export async function run(context: Context): Promise<number> {
  const { vaultPath, flags } = context;
  const status = await statusOf(vaultPath, caller(context));
  const path = await Deno.realPath(vaultPath);
  await print(flags.json ? `${JSON.stringify({ path, ...status })}\n` : describe(path, status));
  return status.locked ? LOCKED : 0;
}

function describe(path: string, status: Status): string {
  const { encryptedTo, locked, unlocks, heldOpenBy, sync, lastSync } = status;
  const states = unlocks.map(({ scope, write, expires }) =>
    `unlocked for ${scope === "global" ? "every program" : "this shell"}, ` +
    `to ${write ? "read and change" : "read"}, until ${localTime(expires)} (${timeLeft(expires)})`
  );
  if (states.length === 0) {
    const given = encryptedTo === "keys" ? "your key" : "the passphrase file";
    states.push(locked ? "locked" : `${given} opens it without a question`);
  }
  return [
    `vault:       ${printable(path)}`,
    `opens with:  ${encryptedTo === "keys" ? "a key" : "a passphrase"}`,
    ...states.map((state) => `state:       ${state}`),
    ...heldOpenBy.map((holder) => `held open:   by a ${holder}; \`tuck lock\` ends that`),
    `sync:        ${SYNC_STATES[sync]}`,
    ...lastSync ? [`last sync:   ${localTime(lastSync)}`] : [],
  ].map((line) => `${line}\n`).join("");
}

/** In the units of `--for`. */
function timeLeft(expires: Date): string {
  const seconds = Math.max(0, Math.round((expires.getTime() - Date.now()) / 1000));
  if (seconds < 60) return `${seconds}s left`;
  const minutes = Math.round(seconds / 60);
  const hours = Math.floor(minutes / 60);
  return `${hours > 0 ? `${hours}h` : ""}${minutes % 60 > 0 ? `${minutes % 60}m` : ""} left`;
}
