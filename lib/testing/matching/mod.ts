// Finds patterns in a program's output, either as it was written or as a person reads it.

export { OutputBuffer } from "./output_buffer.ts";
export {
  type Alternative,
  END,
  findFirst,
  type Match,
  type Pattern,
  plainMatch,
  TIMEOUT,
  toAlternatives,
} from "./patterns.ts";
export { ReadableText } from "./readable_text.ts";
