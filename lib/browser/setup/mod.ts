// Registering tuck with a browser, and finding out why a registration does not work.

export { checkEntries, checkKey, checkRegistration, type Finding } from "./diagnosis.ts";
export { currentSettings, type HostSettings } from "./launcher.ts";
export { Registration } from "./registration.ts";
export { type Browser, browserFolder, exists, knownBrowsers } from "./system.ts";
