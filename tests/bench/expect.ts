import { spawn } from "../../lib/testing/mod.ts";
import { median, type Row } from "./row.ts";

const ECHO = "stty -echo; echo ready; exec cat";
const [WARM_UP, TRIPS, ROUNDS] = [500, 3000, 5];
const MB = 1e6;

/** Measures the expect toolkit's round trip beside pexpect's, and its cost under a flood. */
export async function measureExpect(): Promise<Row[]> {
  return [await roundTripRow(), ...await floodRows()];
}

async function roundTripRow(): Promise<Row> {
  const ours: number[] = [];
  const theirs: number[] = [];
  const peer = `${import.meta.dirname}/expect_peer.py`;
  // Taking turns spreads any other load on the machine over both.
  for (let round = 0; round < ROUNDS; round++) {
    ours.push(await roundTrip());
    theirs.push(Number(await outputOf("/usr/bin/python3", peer, ECHO, `${WARM_UP}`, `${TRIPS}`)));
  }
  const ratio = median(ours) / median(theirs);
  return {
    work: "send-and-expect round trip",
    tuck: `${median(ours).toFixed(0)} µs`,
    peer: `pexpect ${median(theirs).toFixed(0)} µs`,
    ratio,
    target: "≤ 0.5×",
    met: ratio <= 0.5,
  };
}

/** The mean microseconds of one trip. */
async function roundTrip(): Promise<number> {
  await using app = await spawn(["sh", "-c", ECHO]);
  await app.expect("ready");
  const run = async (count: number) => {
    for (let number = 0; number < count; number++) {
      await app.sendLine(`ping ${number}`);
      await app.expect(`ping ${number}\r\n`);
    }
  };
  await run(WARM_UP);
  const started = performance.now();
  await run(TRIPS);
  return (performance.now() - started) / TRIPS * 1000;
}

interface Flood {
  seconds: number;
  peak: number;
  kept: number;
}

function memoryOf({ kept, peak }: Flood): string {
  return `${(kept / MB).toFixed(0)} MB (process peak ${(peak / MB).toFixed(0)} MB)`;
}

async function floodRows(): Promise<Row[]> {
  const script = import.meta.resolve("./expect_flood.ts");
  const flood = async (bytes: number): Promise<Flood> =>
    JSON.parse(
      await outputOf(Deno.execPath(), "run", "-A", "--v8-flags=--expose-gc", script, `${bytes}`),
    );
  const [small, large] = [await flood(10 * MB), await flood(100 * MB)];
  const time = large.seconds / small.seconds;
  return [{
    work: "expect after 100 MB of output: time",
    tuck: `${large.seconds.toFixed(2)} s`,
    peer: `after 10 MB ${small.seconds.toFixed(2)} s`,
    ratio: time,
    target: "≤ 12×",
    met: time <= 12,
  }, {
    work: "expect after 100 MB of output: memory kept",
    tuck: memoryOf(large),
    peer: `after 10 MB ${memoryOf(small)}`,
    // No ratio: both figures swing with how full the buffer happens to be at the end.
    target: "≤ 50 MB kept",
    met: large.kept <= 50 * MB,
  }];
}

async function outputOf(program: string, ...args: string[]): Promise<string> {
  const { success, stdout } = await new Deno.Command(program, { args, stderr: "inherit" }).output();
  if (!success) throw new Error(`${program} ${args[0]} failed`);
  return new TextDecoder().decode(stdout);
}
