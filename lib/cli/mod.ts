// The front of the command line: the table of commands, argument parsing, help, completion and
// exit codes. It loads one command and runs it; no command imports this folder.

import { endOnDebugSignal } from "../base/debugger.ts";
import { BACKGROUND_TIMER } from "../context/flags.ts";
import { print } from "../context/output.ts";
import { type Invocation, parseArguments } from "./arguments.ts";
import { VERSION } from "./table.ts";

/** Runs one command line, and returns its exit code. After Ctrl-C the process dies instead. */
export async function main(argv: readonly string[]): Promise<number> {
  let invocation: Invocation | undefined;
  try {
    endOnDebugSignal();
    if (argv.some((word) => word.includes("\ufffd"))) {
      (await import("./encoding.ts")).checkEncoding(argv);
    }
    if (argv[0] === BACKGROUND_TIMER) {
      await (await import("../context/clipboard/mod.ts")).clearHandedCopy();
      return 0;
    }
    invocation = parseArguments(argv);
    if (invocation.flags.help) await print((await import("./help.ts")).help(invocation.name));
    else if (invocation.flags.version) await print(`tuck ${VERSION}\n`);
    else return await runCommand(invocation) ?? 0;
    return 0;
  } catch (error) {
    return await (await import("./failure.ts")).reportFailure(error, invocation?.command);
  }
}

async function runCommand(invocation: Invocation): Promise<number | void> {
  const { command, args, flags } = invocation;
  const [{ Context }, { run }] = await Promise.all([
    import("../context/context.ts"),
    command.load?.() ?? import("./completion/mod.ts"),
  ]);
  using context = new Context(args, flags, { title: titleOf(invocation), ask: command.ask });
  return await run(context);
}

/** What a dialog calls the command. Switches count, since `unlock --write` grants more. */
function titleOf({ name, command, args, flags }: Invocation): string {
  const switches = Object.entries(flags).flatMap(([flag, value]) =>
    value === true ? `--${flag}` : []
  );
  // Another program's arguments may hold a secret, so only that program's name is shown.
  const shownArgs = command.wrapsCommand ? args.slice(0, 1) : args;
  return ["tuck", ...name ? [name] : [], ...switches, ...shownArgs].join(" ");
}
