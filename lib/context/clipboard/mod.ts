// Getting a secret to the person's other programs: the clipboard with its countdown, or typing.

export { clearHandedCopy } from "../../clipboard/mod.ts";
export { type CopyOptions, copyWithCountdown } from "./copy.ts";
export { ClipboardCountdown } from "./countdown.ts";
export { prepareTyping } from "./typing.ts";
