// Runs each race many times while every core is kept busy. The argument is the number of runs.

import { RACES } from "./races.ts";

const runs = Number(Deno.args[0] ?? 1000);
const AT_ONCE = 4;

// Each spins until its input closes, so none outlives this process.
const SPIN = "while :; do :; done & read done; kill $!";
const load = Array.from(
  { length: navigator.hardwareConcurrency },
  () => new Deno.Command("sh", { args: ["-c", SPIN], stdin: "piped" }).spawn(),
);

for (const [name, race] of Object.entries(RACES)) {
  const errors: unknown[] = [];
  let started = 0;
  await Promise.all(Array.from({ length: AT_ONCE }, async () => {
    while (started++ < runs) await race().catch((error) => errors.push(error));
  }));
  console.log(`${runs - errors.length} of ${runs} clean: ${name}`);
  if (errors.length === 0) continue;
  console.error(errors[0]);
  Deno.exitCode = 1;
}
await Promise.all(load.map(({ stdin }) => stdin.close()));
