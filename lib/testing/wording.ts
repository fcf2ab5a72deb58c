// How patterns, statuses and screens are put in errors and logs.

import type { ExitStatus } from "./link.ts";
import { type Alternative, END, TIMEOUT } from "./matching/mod.ts";
import type { Secrets } from "./secrets.ts";

/** Spells out the control characters, so that the text cannot drive the reader's terminal. */
export function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => {
    const short = { "\r": "\\r", "\n": "\\n", "\t": "\\t" }[control];
    return short ?? `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`;
  });
}

export function quote(text: string): string {
  return `"${escapeControls(text.replace(/["\\]/g, "\\$&"))}"`;
}

/** Secrets are hidden before quoting, which would change how they are spelled. */
export function describe(alternatives: readonly Alternative[], secrets: Secrets): string {
  return alternatives.map((one) => {
    if (one === END) return "the end of the output";
    if (one === TIMEOUT) return "a timeout";
    if (typeof one === "string") return quote(secrets.hide(one));
    if (one instanceof RegExp) return escapeControls(secrets.hide(String(one)));
    return `text that passes ${escapeControls(secrets.hide(String(one)).replace(/\s+/g, " "))}`;
  }).join(" or ");
}

export function describeStatus({ code, signal }: ExitStatus): string {
  return signal ? `was killed by ${signal} (code ${code})` : `exited with code ${code}`;
}

export function frame(screen: string): string {
  if (screen === "") return "The screen is empty.";
  return `The screen:\n${screen.split("\n").map((row) => `  | ${row}`.trimEnd()).join("\n")}`;
}
