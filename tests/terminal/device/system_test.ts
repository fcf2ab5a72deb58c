import assert from "node:assert/strict";
import { NoTerminalError } from "../../../lib/terminal/mod.ts";
import { systemOf } from "../../../lib/terminal/device/system.ts";
import { controllingDevice } from "../../../lib/terminal/device/system_terminal.ts";

/** What the device asks of Deno on this system, and what it reports when each signal comes. */
function observe(os: typeof Deno.build.os) {
  const { openSync, addSignalListener, removeSignalListener } = Deno;
  const listeners = new Map<string, () => void>();
  const events: Record<string, string> = {};
  let opened, last = "";
  Object.assign(Deno, {
    openSync: (path: string, { write }: Deno.OpenOptions) => opened = { path, write },
    addSignalListener: (signal: string, listener: () => void) => listeners.set(signal, listener),
    removeSignalListener: (signal: string) => listeners.delete(signal),
  });
  try {
    const device = controllingDevice(systemOf(os));
    const watching = device.watch!((event) => last = event);
    for (const [signal, listener] of listeners) {
      listener();
      events[signal] = last;
    }
    watching[Symbol.dispose]();
    assert.equal(listeners.size, 0);
    return { opened, suspends: device.suspend !== undefined, events };
  } finally {
    Object.assign(Deno, { openSync, addSignalListener, removeSignalListener });
  }
}

const EVERYWHERE = {
  SIGINT: "SIGINT",
  SIGTERM: "SIGTERM",
  SIGHUP: "SIGHUP",
  SIGQUIT: "SIGQUIT",
  SIGWINCH: "resize",
};

Deno.test("Windows asks on CONIN$, hears Ctrl-Break, and has no Ctrl-Z", () => {
  assert.deepEqual(observe("windows"), {
    opened: { path: "CONIN$", write: true },
    suspends: false,
    events: { ...EVERYWHERE, SIGBREAK: "SIGINT" },
  });
});

Deno.test("Linux and macOS ask on /dev/tty, and can be stopped and continued", () => {
  for (const os of ["linux", "darwin"] as const) {
    assert.deepEqual(observe(os), {
      opened: { path: "/dev/tty", write: false },
      suspends: true,
      events: { ...EVERYWHERE, SIGCONT: "resume" },
    });
  }
});

Deno.test("a system whose terminal cannot be opened has none", () => {
  const system = { ...systemOf("linux"), ttyPath: "/no/such/tty" };
  assert.throws(() => controllingDevice(system), NoTerminalError);
});
