// Text as a terminal shows it: graphemes, widths in columns, and control characters made visible.

export { type Scrolling, viewField } from "./field_view.ts";
export { graphemes, isPrintableAscii, nextBoundary, previousBoundary } from "./graphemes.ts";
export { printable } from "./printable.ts";
export { graphemeWidth, visibleWidth, withoutEscapes } from "./width.ts";
