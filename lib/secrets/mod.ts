// Makes and judges secrets: the generator, one-time codes and the audit.
// It never opens a vault. Each door loads only the library that its job needs.
// Doors: audit.ts, generate.ts, otp.ts, otp_uri.ts, passphrase.ts, strength.ts

export { auditEntries, type AuditOptions, type AuditReport } from "./audit.ts";
export { generatePassword, type GeneratePasswordOptions } from "./generate.ts";
export { type OneTimeCode, oneTimeCode, type OneTimeCodeOptions, OtpError } from "./otp.ts";
export { generatePassphrase, type GeneratePassphraseOptions } from "./passphrase.ts";
