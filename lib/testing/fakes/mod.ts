// Stand-ins that need no process: a scripted program, a replayed recording and a scripted terminal.

export { fakeProgram, type FakeStep } from "./fake_program.ts";
export { type FakeInput, FakeTerminal, type FakeTerminalOptions } from "./fake_terminal.ts";
export { replay } from "./replay.ts";
