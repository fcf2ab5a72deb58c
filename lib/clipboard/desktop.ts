// The system's own clipboard, through its programs.

import { TuckError, variable } from "../base/mod.ts";
import type { Clipboard } from "./clipboard.ts";
import { type Argv, feed, isAllowedToRun, query } from "./program.ts";

/** The programs of one kind of clipboard. */
export interface Tool {
  /** The environment variable that is set when its display server is available. */
  readonly display?: string;
  readonly copy: Argv;
  readonly paste: Argv;
  readonly clear?: Argv;
  /** What `paste` says when it fails only because the clipboard holds no text. */
  readonly noText?: RegExp;
  readonly utf16?: boolean;
}

const XCLIP = ["xclip", "-selection", "clipboard"] as const;
const GET_CLIPBOARD = "[Console]::OutputEncoding = [Text.UTF8Encoding]::new($false); " +
  "[Console]::Out.Write((Get-Clipboard -Raw))";

/** In order of preference. */
export const TOOLS: readonly Tool[] = [
  {
    display: "WAYLAND_DISPLAY",
    copy: ["wl-copy", "--type", "text/plain"],
    paste: ["wl-paste", "--no-newline"],
    clear: ["wl-copy", "--clear"],
    noText: /^(No selection|Nothing is copied)/,
  },
  { display: "DISPLAY", copy: XCLIP, paste: [...XCLIP, "-o"], noText: /target \S+ not available/ },
  {
    display: "DISPLAY",
    copy: ["xsel", "--clipboard", "--input"],
    paste: ["xsel", "--clipboard", "--output"],
  },
  { copy: ["pbcopy"], paste: ["pbpaste"] },
  {
    copy: ["clip.exe"],
    paste: ["powershell.exe", "-NoProfile", "-Command", GET_CLIPBOARD],
    utf16: true,
  },
];

/** The clipboard that a tool reaches. */
export function desktopClipboard(tool: Tool): Clipboard {
  const { display, copy, paste, clear = copy, noText, utf16 } = tool;
  const programs = [...new Set([copy[0], paste[0]])];
  const forbidden = programs.find((program) => !isAllowedToRun(program));
  if (forbidden) {
    throw new TuckError(`copying needs Deno's permission to run ${forbidden}`, {
      hint: `run tuck with --allow-run=${programs.join()}`,
    });
  }
  return {
    route: "system",
    name: display ? `${display}=${variable(display)}` : copy[0],
    write: (text) => feed(copy, utf16 ? toUtf16(text) : new TextEncoder().encode(text)),
    clear: () => feed(clear, new Uint8Array()),
    async holds(text) {
      const { success, stdout, stderr } = await query(paste);
      return success || noText?.test(stderr) ? stdout === text : undefined;
    },
  };
}

function toUtf16(text: string): Uint8Array {
  const units = Uint16Array.from({ length: text.length }, (_, i) => text.charCodeAt(i));
  return new Uint8Array(units.buffer);
}
