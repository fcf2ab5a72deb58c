import { Terminal } from "../../lib/terminal/mod.ts";
import { runViewer } from "../../lib/viewer/viewer.ts";
import { MemoryHost, tableOf } from "../viewer/support.ts";
import { median } from "./row.ts";

const ROUNDS = 5;
const MOVES = ["j", "j", "k", "\x1b[6~", "\x1b[5~", "G", "g"];
const QUERIES = ["site99", "example", "w 42"];
// About as soon as a person who has just seen the list can type a filter's first letter.
const FIRST_LOOK = 1000;

/**
 * Times the real viewer loop, in colour in a window of 120 by 40, from a key's bytes arriving to the
 * frame's bytes being written. Timing starts a second after the first frame. A run of moves and
 * three filters, typed and erased a key at a time, is played five times; each key's cost is its
 * median, and each result is the cost of the slowest key of that kind.
 */
export async function measureViewer(
  entries: number,
): Promise<{ moveMs: number; filterMs: number }> {
  const lines = Array.from(
    { length: entries },
    (_, i) => `${["work", "home", "shop"][i % 3]}/site-${i}.example.com ${"x".repeat(170)}\n`,
  );
  let input = Promise.withResolvers<Uint8Array>();
  let onFrame = () => {};
  const terminal = new Terminal({
    interactive: true,
    display: "ansi",
    size: () => ({ columns: 120, rows: 40 }),
    write: () => onFrame(),
    read: () => (input = Promise.withResolvers()).promise,
  });
  const running = runViewer(new MemoryHost(tableOf(lines.join(""))), { terminal, color: true });
  const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

  async function time(keys: readonly string[]): Promise<number[]> {
    const costs = [];
    for (const key of keys) {
      await pause(1);
      const start = performance.now();
      const drawn = new Promise<number>((resolve) => onFrame = () => resolve(performance.now()));
      input.resolve(new TextEncoder().encode(key));
      costs.push(await drawn - start);
    }
    return costs;
  }

  await pause(FIRST_LOOK);
  const typing = QUERIES.flatMap((query) => [...query, ..."\x7f".repeat(query.length)]);
  const moves: number[][] = [];
  const filters: number[][] = [];
  for (let round = 0; round < ROUNDS; round++) {
    moves.push(await time(MOVES));
    filters.push(await time(["/", ...typing, "\r"]));
  }
  await time(["q"]);
  await running;
  return { moveMs: slowestMedian(moves), filterMs: slowestMedian(filters) };
}

function slowestMedian(rounds: number[][]): number {
  return Math.max(...rounds[0].map((_, key) => median(rounds.map((costs) => costs[key]))));
}
