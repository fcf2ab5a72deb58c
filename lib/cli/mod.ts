// The front of the command line: the table of commands, argument parsing, help, completion and
// exit codes. It loads one command and runs it; no command imports this folder.

import { BACKGROUND_TIMER } from "../context/flags.ts";
import { print } from "../context/output.ts";
import { type Invocation, parseArguments } from "./arguments.ts";
import { VERSION } from "./table.ts";

/** Runs one command line, and returns its exit code. After Ctrl-C the process dies instead. */
export async function main(argv: readonly string[]): Promise<number> {
  try {
    if (argv[0] === BACKGROUND_TIMER) {
      await (await import("../context/clipboard/mod.ts")).clearHandedCopy();
      return 0;
    }
    const invocation = parseArguments(argv);
    if (invocation.flags.help) await print((await import("./help.ts")).help(invocation.name));
    else if (invocation.flags.version) await print(`tuck ${VERSION}\n`);
    else return await runCommand(invocation) ?? 0;
    return 0;
  } catch (error) {
    return await (await import("./failure.ts")).reportFailure(error);
  }
}

async function runCommand({ name, command, args, flags }: Invocation): Promise<number | void> {
  const [{ Context }, { run }] = await Promise.all([
    import("../context/context.ts"),
    command.load?.() ?? import("./completion/mod.ts"),
  ]);
  // Another program's arguments may hold a secret, so a dialog shows only that program's name.
  const shownArgs = command.wrapsCommand ? args.slice(0, 1) : args;
  const title = ["tuck", ...name ? [name] : [], ...shownArgs].join(" ");
  using context = new Context(args, flags, { title, ask: command.ask });
  return await run(context);
}
