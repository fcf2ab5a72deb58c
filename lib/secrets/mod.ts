export { auditEntries, type AuditOptions, type AuditReport } from "./audit.ts";
export { generatePassword, type GeneratePasswordOptions } from "./generate.ts";
export { type OneTimeCode, oneTimeCode, type OneTimeCodeOptions, OtpError } from "./otp.ts";
export { generatePassphrase, type GeneratePassphraseOptions } from "./passphrase.ts";
