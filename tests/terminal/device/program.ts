// The program that the pseudo-terminal tests run. Its argument picks what it does.

import {
  controllingTerminal,
  InputError,
  InterruptedError,
  readLine,
  readPassword,
  standardTerminal,
} from "../../../lib/terminal/mod.ts";

const report = (...values: unknown[]) => console.log(`got ${JSON.stringify(values)}`);
const rest = () => new Response(Deno.stdin.readable).text();

const scenes: Record<string, () => Promise<void>> = {
  password: async () => report(await readPassword("Password: ")),
  both: async () => report(await readPassword("Password: "), await readLine("Name: ")),
  rest: async () => report(await readPassword("Password: "), await rest()),
  async stuck() {
    await readLine("Name: ", { complete: () => new Promise(() => console.log("completing")) });
  },
  async data() {
    report(await rest(), await readPassword("Password: ", { terminal: controllingTerminal() }));
  },
  async handover() {
    await readPassword("Password: ");
    const buffer = new Uint8Array(64);
    console.log("your turn");
    report(new TextDecoder().decode(buffer.subarray(0, Deno.stdin.readSync(buffer)!)));
  },
  async timeout() {
    await readPassword("Password: ", { signal: AbortSignal.timeout(50) })
      .catch((error) => report(error.name));
  },
  async work() {
    using raw = standardTerminal().raw();
    const password = await readPassword("Password: ");
    const working = setInterval(() => {}, 1000);
    await new Promise((resolve, reject) => {
      Deno.addSignalListener("SIGUSR2", () => resolve(0));
      raw.signal.onabort = () => reject(raw.signal.reason);
      console.log("working");
    }).finally(() => clearInterval(working));
    report(password, await readPassword("Next: "));
  },
  async screen() {
    const terminal = standardTerminal();
    using screen = terminal.fullScreen();
    const draw = () => screen.draw([`full screen, ${terminal.size().columns} wide`]);
    using _ = terminal.onRedraw(draw);
    draw();
    for await (const key of terminal.keys()) {
      if (key.name === "x") Deno.exit(7);
      if (key.name === "t") setTimeout(() => JSON.parse("{"));
      if (key.name === "r") Promise.reject(new Error("unhandled"));
      if (key.name === "q") break;
    }
  },
};

try {
  await scenes[Deno.args[0]]();
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  Deno.exitCode = 9;
  console.log(`failed ${error instanceof InterruptedError ? error.signal : error.name}`);
}
