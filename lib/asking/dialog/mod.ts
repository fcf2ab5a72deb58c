// Asking in a window, through a program that speaks pinentry's protocol. Nothing here touches
// stdin, stdout or a terminal.

export type { Asker } from "./description.ts";
export { DialogCancelledError, DialogPerson, type DialogPersonOptions } from "./person.ts";
export { dialogProgram } from "./pinentry.ts";
