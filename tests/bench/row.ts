/** One line of the benchmark's table. */
export interface Row {
  work: string;
  tuck: string;
  peer: string;
  ratio?: number;
  /** The largest resident size, in MB. */
  peak?: number;
  target: string;
  /** Absent where the row is only reported. */
  met?: boolean;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** A row that compares two times in milliseconds, against the largest ratio allowed. */
export function compare(
  work: string,
  tuck: number,
  peerName: string,
  peer: number,
  most?: number,
): Row {
  const ratio = tuck / peer;
  return {
    work,
    tuck: `${tuck.toFixed(0)} ms`,
    peer: `${peerName} ${peer.toFixed(0)} ms`,
    ratio,
    target: most === undefined ? "" : `≤ ${most}×`,
    met: most === undefined ? undefined : ratio <= most,
  };
}

/** The rows as a Markdown table. */
export function table(rows: Row[]): string {
  const cells = [
    ["Work", "tuck", "Beside", "Ratio", "Peak memory", "Target", "Result"],
    ...rows.map(({ work, tuck, peer, ratio, peak, target, met }) => [
      work,
      tuck,
      peer,
      ratio === undefined ? "" : `${ratio.toFixed(2)}×`,
      peak === undefined ? "" : `${peak.toFixed(0)} MB`,
      target,
      met === undefined ? "" : met ? "met" : "missed",
    ]),
  ];
  const widths = cells[0].map((_, i) => Math.max(...cells.map((row) => row[i].length)));
  return cells.toSpliced(1, 0, widths.map((width) => "-".repeat(width)))
    .map((row) => `| ${row.map((cell, i) => cell.padEnd(widths[i])).join(" | ")} |`).join("\n");
}
