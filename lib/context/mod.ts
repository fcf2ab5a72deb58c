// What a command is given: its flags, its output and its vault. The sub-folders hold what several
// commands share: search/ finds entries by words, values/ gets and checks a field's value,
// clipboard/ copies or types a secret, and viewer/ runs the viewer on the vault.
//
// Imported directly, so that `--version` and a usage error load no vault:
// Doors: explain.ts, flags.ts, output.ts
// The command line makes the context, and a command only receives it:
// Doors: context.ts
// And so that `get` loads none of these unless it needs them:
// Doors: lent_logins.ts, merge_report.ts, qr_code.ts

export { clearStatus, note, showStatus } from "../asking/mod.ts";
export type { Context } from "./context.ts";
export {
  atMostOne,
  earlierVersion,
  type Flags,
  secondsIn,
  UsageError,
  whenToDetach,
  wholeNumber,
} from "./flags.ts";
export * from "./output.ts";
export * from "./vault_access.ts";
