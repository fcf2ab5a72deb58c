// tuck as the native-messaging host of the KeePassXC-Browser extension. protocol/ is the wire
// format, host/ answers the extension, and setup/ registers tuck with a browser.

export { serve } from "./host/mod.ts";
export { type Pairing, Pairings } from "./pairings.ts";
export * from "./setup/mod.ts";
