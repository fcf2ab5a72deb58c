// The screen as errors and screenshots show it: without secrets.

import { type DrawnCell, type Screen, textOf, trimRows } from "./screen.ts";
import { HIDDEN, replace, type Secrets } from "../secrets.ts";

/** The visible cells. A secret may start above the top row, or have been cut by a resize. */
export function safeCells(screen: Screen, secrets: Secrets): DrawnCell[][] {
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

/** The visible text. */
export function safeScreen(screen: Screen, secrets: Secrets): string {
  return trimRows(secrets.isEmpty ? screen.rows() : safeCells(screen, secrets).map(textOf));
}

/** A narrower screen cuts some rows off, and a part of a secret could not be found afterwards. */
export function markSecrets(screen: Screen, secrets: Secrets): void {
  if (!secrets.isEmpty) screen.mark((text) => secrets.find(text).replacements);
}
