import { type Invocation, parseArguments } from "./arguments.ts";
import { print } from "./output.ts";
import { VERSION } from "./table.ts";

/** Runs one command line, and returns its exit code. */
export async function main(argv: readonly string[]): Promise<number> {
  try {
    const invocation = parseArguments(argv);
    if (invocation.flags.help) await print((await import("./help.ts")).help(invocation.name));
    else if (invocation.flags.version) await print(`tuck ${VERSION}\n`);
    else return await runCommand(invocation) ?? 0;
    return 0;
  } catch (error) {
    return (await import("./failure.ts")).reportFailure(error);
  }
}

async function runCommand(invocation: Invocation): Promise<number | void> {
  const [{ Context }, { run }] = await Promise.all([
    import("./context.ts"),
    invocation.command.load(),
  ]);
  using context = new Context(invocation);
  return await run(context);
}
