import { Buffer } from "node:buffer";
import sax from "npm:sax@2.0.0";
import { MAX_NESTING } from "../../base/mod.ts";
import type { Collector } from "../collector.ts";

const PIECE = 16_384;
/** Elements that one element may hold on to. */
const MAX_ELEMENTS = 1_000_000;

/** An XML element. */
export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: Element[];
  /** The line of its opening tag. */
  readonly line: number;
  text: string;
  /** How many elements are kept within it. */
  size: number;
}

/**
 * Parses XML, and calls `closed` for each element as it ends, with its ancestors, outermost first.
 * An element for which `closed` returns false is let go, so that no whole tree has to fit in memory.
 */
export function walkXml(
  utf8: Uint8Array,
  collector: Collector,
  closed: (element: Element, ancestors: readonly Element[]) => boolean,
): void {
  const parser = sax.parser(true, { strictEntities: true });
  const open: Element[] = [];
  const place = (): string => `line ${parser.line + 1}`;

  parser.onerror = () => {
    // The parser's own message can quote the text.
    throw collector.error(place(), "the XML is broken or cut short", "export again");
  };
  parser.onopentag = ({ name, attributes }: Pick<Element, "name" | "attributes">) => {
    if (open.length >= MAX_NESTING) {
      throw collector.tooMuch(place(), `the XML nests deeper than the limit of ${MAX_NESTING}`);
    }
    open.push({ name, attributes, children: [], line: parser.line + 1, text: "", size: 0 });
  };
  parser.ontext = parser.oncdata = (text: string) => {
    // What stands between children is indentation, and a group has a piece of it for each entry.
    const element = open.at(-1);
    // A copy, since the parser's own string holds on to every piece that it was cut or built from.
    if (element?.children.length === 0) element.text += Buffer.from(text).toString();
  };
  parser.onclosetag = () => {
    const element = open.pop()!;
    const parent = open.at(-1);
    if (!closed(element, open) || parent === undefined) return;
    parent.children.push(element);
    if ((parent.size += element.size + 1) > MAX_ELEMENTS) {
      throw collector.tooMuch(place(), "an entry has more parts than the limit of 1,000,000");
    }
  };
  // In pieces: asked for its line, the parser looks ahead for a line end, and a file may have none.
  const decoder = new TextDecoder();
  for (let start = 0; start < utf8.length; start += PIECE) {
    parser.write(decoder.decode(utf8.subarray(start, start + PIECE), { stream: true }));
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
