import type { Program, ProgramOptions } from "../driver/mod.ts";
import { HIDDEN } from "../secrets.ts";
import { fakeProgram, type FakeStep } from "./fake_program.ts";

/**
 * Plays the text of an asciicast v2 recording as a fake program, without its pauses. It must be
 * sent what the recorded one was, except that any text will do where a secret was hidden. Rejects
 * with a `SyntaxError`, which names the line, if the text is not such a recording.
 */
export async function replay(recording: string, options: ProgramOptions = {}): Promise<Program> {
  const [first, ...lines] = recording.replace(/^\ufeff/, "").split("\n");
  const { version, width, height } = Object(parse(first, 1));
  if (version !== 2 || !Number.isInteger(width) || !Number.isInteger(height)) {
    throw new SyntaxError("line 1 of the recording is not an asciicast v2 header");
  }
  const script = lines.flatMap((line, index) => line.trim() ? toSteps(line, index + 2) : []);
  return await fakeProgram(script, { columns: width, rows: height, ...options });
}

function toSteps(line: string, number: number): FakeStep[] {
  const event = parse(line, number);
  const [time, code, text] = Array.isArray(event) ? event : [];
  if (typeof time !== "number" || typeof code !== "string" || typeof text !== "string") {
    throw new SyntaxError(`line ${number} of the recording is not [time, code, text]`);
  }
  if (code === "o") return [{ output: text }];
  if (code === "i" && text !== "") return [{ input: inputPattern(text) }];
  const size = code === "r" && /^(\d+)x(\d+)$/.exec(text);
  if (size) return [{ resize: { columns: Number(size[1]), rows: Number(size[2]) } }];
  const signal = code === "m" && /^signal (SIG\w+)$/.exec(text);
  if (signal) return [{ signal: signal[1] }];
  const exit = code === "m" && /^exit (\d+)(?: (SIG\w+))?$/.exec(text);
  if (exit) {
    return [{ exit: exit[2] ? { code: Number(exit[1]), signal: exit[2] } : Number(exit[1]) }];
  }
  return [];
}

function inputPattern(text: string): string | RegExp {
  if (!text.includes(HIDDEN)) return text;
  const literal = (part: string) => part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return new RegExp(text.split(HIDDEN).map(literal).join("[^\\r]*"));
}

function parse(line: string, number: number): unknown {
  try {
    return JSON.parse(line);
  } catch {
    // The parser's own message quotes the line.
    throw new SyntaxError(`line ${number} of the recording is not JSON`);
  }
}
