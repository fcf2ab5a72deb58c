// The browser's channel and KeePass's older format both use this cipher.
export { hsalsa, salsa20, xsalsa20poly1305 } from "npm:@noble/ciphers@2.5.0/salsa.js";
