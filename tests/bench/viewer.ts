import { Terminal } from "../../lib/terminal/mod.ts";
import { runViewer } from "../../lib/viewer/mod.ts";
import { MemoryHost, tableOf } from "../viewer/support.ts";
import { median } from "./row.ts";

const ROUNDS = 5;
const MOVES = ["j", "j", "k", "\x1b[6~", "\x1b[5~", "G", "g"];
const QUERIES = ["site99", "example", "w 42", "user7"];

/**
 * Times the real viewer loop, in colour in a window of 120 by 40, from a key's bytes arriving to the
 * frame's bytes being written. Half the entries are plain lines, and half are records with a
 * username and a URL. Timing starts at the first frame. Four filters, typed and erased a key at a
 * time, and a run of moves are played in each of five fresh processes; each key's cost is its
 * median, and each result is the cost of the slowest key of that kind.
 */
export async function measureViewer(
  entries: number,
): Promise<{ moveMs: number; filterMs: number; firstFrameMs: number }> {
  const rounds: Round[] = [];
  for (let i = 0; i < ROUNDS; i++) {
    const args = ["run", "-A", import.meta.url, String(entries)];
    const { stdout } = await new Deno.Command(Deno.execPath(), { args, stderr: "inherit" })
      .output();
    rounds.push(JSON.parse(new TextDecoder().decode(stdout)));
  }
  return {
    moveMs: slowestMedian(rounds.map(({ moves }) => moves)),
    filterMs: slowestMedian(rounds.map(({ filters }) => filters)),
    firstFrameMs: median(rounds.map(({ firstFrame }) => firstFrame)),
  };
}

interface Round {
  firstFrame: number;
  moves: number[];
  filters: number[];
}

function lineOf(i: number): string {
  const name = `${["work", "home", "shop"][i % 3]}/site-${i}.example.com`;
  if (i % 2 === 0) return `${name} ${"x".repeat(170)}\n`;
  const url = `https://login.site-${i}.example.com/`;
  const fields = { username: `user${i}@example.com`, password: "x".repeat(24), url };
  return `${name} tuck1:${JSON.stringify({ id: i.toString(16).padStart(16, "0"), fields })}\n`;
}

async function playRound(entries: number): Promise<Round> {
  const host = new MemoryHost(
    tableOf(Array.from({ length: entries }, (_, i) => lineOf(i)).join("")),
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
  const opened = performance.now();
  const running = runViewer(host, { terminal, color: true });
  await new Promise<void>((resolve) => onFrame = resolve);
  const firstFrame = performance.now() - opened;

  async function time(keys: readonly string[]): Promise<number[]> {
    const costs = [];
    for (const key of keys) {
      // The clock runs during this pause, so that work done between keys counts too.
      const start = performance.now();
      await new Promise((resolve) => setTimeout(resolve));
      const drawn = new Promise<number>((resolve) => onFrame = () => resolve(performance.now()));
      input.resolve(new TextEncoder().encode(key));
      costs.push(await drawn - start);
    }
    return costs;
  }

  const typing = QUERIES.flatMap((query) => [...query, ..."\x7f".repeat(query.length)]);
  const first = await time(["j"]);
  const filters = await time(["/", ...typing, "\r"]);
  const moves = [...first, ...await time(MOVES)];
  await time(["q"]);
  await running;
  return { firstFrame, moves, filters };
}

function slowestMedian(rounds: number[][]): number {
  return Math.max(...rounds[0].map((_, key) => median(rounds.map((costs) => costs[key]))));
}

if (import.meta.main) console.log(JSON.stringify(await playRound(Number(Deno.args[0]))));
