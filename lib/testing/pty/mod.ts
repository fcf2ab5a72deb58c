// `spawn`: a link to a local program on a pseudo-terminal.

export { spawn, type SpawnOptions } from "./spawn.ts";
