import { Buffer } from "node:buffer";
import sax from "npm:sax@2.0.0";
import { MAX_NESTING } from "../../base/mod.ts";
import type { Source } from "../source.ts";

const PIECE_BYTES = 16_384;
/** How many descendants of one element may be kept in memory. */
const MAX_ELEMENTS = 1_000_000;

/** An XML element. */
export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: Element[];
  /** The line of its opening tag. */
  readonly line: number;
  text: string;
  /** How many of its descendants are kept. */
  size: number;
}

/**
 * Parses XML, and calls `closed` for each element as it ends, with its ancestors, outermost first.
 * If `closed` returns false the element is dropped, so that the whole tree need not fit in memory.
 */
export function walkXml(
  utf8: Uint8Array,
  source: Source,
  closed: (element: Element, ancestors: readonly Element[]) => boolean,
): void {
  const parser = sax.parser(true, { strictEntities: true });
  const open: Element[] = [];
  const place = (): string => `line ${parser.line + 1}`;

  parser.onerror = () => {
    // The parser's own message can quote the text.
    throw source.errorAt(place(), "the XML is broken or cut short");
  };
  parser.onopentag = ({ name, attributes }: Pick<Element, "name" | "attributes">) => {
    if (open.length >= MAX_NESTING) {
      throw source.overLimitAt(place(), `the XML nests deeper than the limit of ${MAX_NESTING}`);
    }
    open.push({ name, attributes, children: [], line: parser.line + 1, text: "", size: 0 });
  };
  parser.ontext = parser.oncdata = (text: string) => {
    const element = open.at(-1);
    // Text after a child is only indentation, and would pile up in an element with many children.
    if (element?.children.length !== 0) return;
    // Copy the text. The parser's string keeps alive every larger string that it was cut from.
    element.text += Buffer.from(text).toString();
  };
  parser.onclosetag = () => {
    const element = open.pop()!;
    const parent = open.at(-1);
    if (!closed(element, open) || parent === undefined) return;
    parent.children.push(element);
    if ((parent.size += element.size + 1) > MAX_ELEMENTS) {
      throw source.overLimitAt(place(), "an entry has more parts than the limit of 1,000,000");
    }
  };
  // To report its line, the parser scans the rest of its input for a line end, and a file may have
  // none. Small pieces keep that scan short.
  const decoder = new TextDecoder();
  for (let start = 0; start < utf8.length; start += PIECE_BYTES) {
    parser.write(decoder.decode(utf8.subarray(start, start + PIECE_BYTES), { stream: true }));
  }
  parser.close();
}

/** The children of this name. */
export function childrenOf(parent: Element | undefined, name: string): Element[] {
  return parent?.children.filter((child) => child.name === name) ?? [];
}

/** The first child of this name. */
export function childOf(parent: Element | undefined, name: string): Element | undefined {
  return parent?.children.find((child) => child.name === name);
}
