// Matches a prompt after a flood of output, and prints the time and memory as JSON. It runs as
// a process of its own so that the memory is this work's alone.

import { spawn } from "../../lib/testing/mod.ts";

const bytes = Number(Deno.args[0]);
const script = `read go; yes 'compiling module number 12345 of the project, please wait' |
  head -c ${bytes}; printf '\\nfinished in 42 s> '; read quit`;

await using app = await spawn(["sh", "-c", script], { timeout: 600_000 });
let peak = 0;
const sample = () => peak = Math.max(peak, Deno.memoryUsage().rss);
const sampler = setInterval(sample, 20);
const started = performance.now();
await app.sendLine();
await app.expect(/finished in (\d+) s> /);
clearInterval(sampler);
const seconds = (performance.now() - started) / 1000;
sample();
// The peak is mostly garbage that V8 has not yet bothered to collect. What is kept shows a leak.
(globalThis as unknown as { gc(): void }).gc();
const { heapUsed, external } = Deno.memoryUsage();
console.log(JSON.stringify({ seconds, peak, kept: heapUsed + external }));
