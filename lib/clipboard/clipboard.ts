import { canRedraw, TuckError, variable } from "../base/mod.ts";
import { writerTo } from "../terminal/output.ts";
import { isGranted } from "../terminal/permissions.ts";

/** A clipboard program that hangs, as xclip does on an owner that is stopped, gets this long. */
const TIMEOUT_MS = 5000;

/** Somewhere to copy to. */
export interface Clipboard {
  /** How the secret left, where nothing can confirm that it arrived. */
  readonly caveat?: string;
  write(text: string): Promise<void>;
  /** Whether it holds `text`, or might and cannot say. */
  holds(text: string): Promise<boolean>;
}

type Argv = readonly [string, ...string[]];

interface Tool {
  /** The variable that says its display is there. */
  display?: string;
  copy: Argv;
  paste: Argv;
  clear?: Argv;
  utf16?: boolean;
}

const X_SELECTION = ["-selection", "clipboard"];
const GET_CLIPBOARD = "[Console]::OutputEncoding = [Text.UTF8Encoding]::new($false); " +
  "[Console]::Out.Write((Get-Clipboard -Raw))";
const TOOLS: readonly Tool[] = [
  {
    display: "WAYLAND_DISPLAY",
    copy: ["wl-copy", "--type", "text/plain"],
    paste: ["wl-paste", "--no-newline"],
    clear: ["wl-copy", "--clear"],
  },
  { display: "DISPLAY", copy: ["xclip", ...X_SELECTION], paste: ["xclip", ...X_SELECTION, "-o"] },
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

/** The system's clipboard through its program, or else the terminal's through OSC 52. */
export function findClipboard(): Clipboard {
  const installed = TOOLS.filter(({ copy }) => isInstalled(copy[0]));
  // Over SSH, xclip may be installed and have no display, while the terminal has a clipboard.
  const tool = installed.find(({ display }) => !display || variable(display)) ??
    (canRedraw() ? undefined : installed[0]);
  if (tool) return programClipboard(tool);
  if (canRedraw()) return terminalClipboard();
  throw new TuckError("there is no clipboard to copy to", {
    hint: "install wl-clipboard, xclip or xsel, or run tuck in a terminal",
  });
}

function isInstalled(program: string): boolean {
  const folders = variable("PATH")?.split(Deno.build.os === "windows" ? ";" : ":") ?? [];
  return folders.some((folder) => {
    try {
      return Deno.statSync(`${folder}/${program}`).isFile;
    } catch {
      return false;
    }
  });
}

function programClipboard({ copy, paste, clear = copy, utf16 }: Tool): Clipboard {
  for (const [command] of [copy, paste]) {
    // Asked first, because Deno's own prompt cannot be answered while the viewer has the keyboard.
    if (isGranted({ name: "run", command })) continue;
    throw new TuckError(`copying needs Deno's permission to run ${command}`, {
      hint: `run tuck with --allow-run=${[...new Set([copy[0], paste[0]])].join()}`,
    });
  }
  return {
    async write(text) {
      // The program leaves a child behind to serve the clipboard, which would hold a pipe open.
      const child = start(text === "" ? clear : copy, { stdin: "piped", stdout: "null" });
      const bytes = utf16 ? toUtf16(text) : new TextEncoder().encode(text);
      const sent = await ReadableStream.from([bytes]).pipeTo(child.stdin).then(
        () => true,
        () => false,
      );
      const { success, code } = await child.status;
      if (sent && success) return;
      throw new TuckError(`${copy[0]} failed${success ? "" : ` with exit code ${code}`}`, {
        hint: "check that it can reach your display",
      });
    },
    async holds(text) {
      const { stdout } = await start(paste, { stdin: "null", stdout: "piped" }).output();
      return new TextDecoder("utf-8", { ignoreBOM: true }).decode(stdout) === text;
    },
  };
}

function start([program, ...args]: Argv, options: Deno.CommandOptions): Deno.ChildProcess {
  return new Deno.Command(program, {
    ...options,
    args,
    stderr: "null",
    // pbcopy takes its encoding from the locale.
    env: Deno.build.os === "darwin" ? { LC_ALL: "en_US.UTF-8" } : {},
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).spawn();
}

function toUtf16(text: string): Uint8Array {
  const units = Uint16Array.from({ length: text.length }, (_, i) => text.charCodeAt(i));
  return new Uint8Array(units.buffer);
}

function terminalClipboard(): Clipboard {
  const write = writerTo(Deno.stderr);
  return {
    caveat: "through the terminal, if it allows that",
    write: (text) =>
      Promise.resolve(write(`\x1b]52;c;${new TextEncoder().encode(text).toBase64()}\x07`)),
    holds: () => Promise.resolve(true),
  };
}
