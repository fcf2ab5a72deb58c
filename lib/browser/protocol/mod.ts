// The wire protocol of the KeePassXC-Browser extension: frames, the encrypted envelope, and error
// codes. It knows nothing of vaults.

export { Channel, type Envelope, errorReply, parseEnvelope } from "./channel.ts";
export { encodeFrame, readFrames } from "./frames.ts";
export { Refusal, requireKey, requireText } from "./refusal.ts";
