// The screen as errors and screenshots show it: without secrets.

import { type DrawnCell, type Screen, textOf, trimRows } from "./screen.ts";
import { HIDDEN, replace, type Secrets } from "../secrets.ts";

/**
 * The visible cells, with secrets hidden. A secret may start above the top row, or have been cut by
 * a resize.
 */
export function redactedCells(screen: Screen, secrets: Secrets): DrawnCell[][] {
  const rows = screen.cells();
  const above = screen.rowsAbove().map((row) => `${row}\n`).join("");
  const { replacements } = secrets.find(above + rows.map(textOf).join("\n"));
  let at = above.length - 1;
  return rows.map((row) => {
    at++;
    let kept = true;
    return row.flatMap((cell, column) => {
      const isRemnant = cell.marked && !replacements.has(at);
      const remnant = row[column - 1]?.marked ? "" : HIDDEN;
      const text = isRemnant ? remnant : replace(cell.text, replacements, at);
      at += cell.text.length;
      // The second half of a wide character goes with the first.
      if (cell.text !== "") kept = text === cell.text;
      return kept ? [cell] : [...text].map((text) => ({ ...cell, text, width: 1 }));
    });
  });
}

/** The visible text, with secrets hidden. */
export function redactedScreen(screen: Screen, secrets: Secrets): string {
  return trimRows(secrets.isEmpty ? screen.rows() : redactedCells(screen, secrets).map(textOf));
}

/**
 * Marks the cells that hold secrets. Call it before the screen is narrowed: that cuts rows short,
 * and what is left of a secret could no longer be found by its text.
 */
export function markSecrets(screen: Screen, secrets: Secrets): void {
  if (!secrets.isEmpty) screen.mark((text) => secrets.find(text).replacements);
}
