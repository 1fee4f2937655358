import { resolveCommandPath } from './command-path.ts';
import { printFailure } from './output/failure.ts';
import { createProgram } from './program.ts';

/** Runs a command line in the application at `root`, if there is one, and ends the process when the command is done. */
export async function main(args: readonly string[], root: string | undefined): Promise<void> {
  // A reader that has seen enough, as `head` has, is no failure.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  try {
    const program = await createProgram(args, root);
    await program.parseAsync(resolveCommandPath(program, args), { from: 'user' });
    // The server keeps the process alive, and the application ends it on a signal.
    if (program.args[0] === 'start') return;
  } catch (error) {
    printFailure(error);
    process.exitCode = 1;
  }
  // A timer or a connection that the application left open must not keep a finished command waiting.
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
  process.exit();
}

/** The entry of `build/server.js`, which serves unless it is given a command. Builds import it by this file's path. */
export function runBuild(root: string): Promise<void> {
  const args = process.argv.slice(2);
  return main(args.length === 0 ? ['start'] : args, root);
}
