// Links to a program that runs elsewhere: over a pair of streams, or over SSH.

export { connect, type ConnectOptions, type StreamPair } from "./connect.ts";
export { connectSsh, type SshChannel, type SshClient } from "./ssh.ts";
