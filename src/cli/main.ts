import { resolveCommandPath } from './command-path.ts';
import { readEnvFile } from './environment/env-file.ts';
import { printFailure } from './output/failure.ts';

/** Runs a command line in the application at `root`, if there is one, and ends the process when the command is done. */
export async function main(args: readonly string[], root: string | undefined): Promise<void> {
  // A program such as `head` closes the pipe early. That is not an error.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  try {
    // `belfry dev` reads the file again for each restart, so its own environment must stay the real one.
    if (root !== undefined && args[0] !== 'dev') Object.assign(process.env, await readEnvFile(root));
    // A deployed server starts this way, and it has no arguments to parse.
    if (root !== undefined && args.length === 1 && args[0] === 'start')
      return await (await import('./run/start.ts')).start(root);
    const program = await (await import('./program.ts')).createProgram(args, root);
    await program.parseAsync(resolveCommandPath(program, args), { from: 'user' });
    // The server keeps the process alive, and the application ends it on a signal.
    if (program.args[0] === 'start') return;
  } catch (error) {
    printFailure(error);
    process.exitCode = 1;
  }
  // Flush and exit, so that a timer or a connection that the application left open cannot keep the process alive.
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
  process.exit();
}

/**
 * The entry point of `build/server.js`. With no arguments it starts the server. Existing builds import this file by its
 * path, so the file must not move.
 */
export function runBuild(root: string): Promise<void> {
  const args = process.argv.slice(2);
  return main(args.length === 0 ? ['start'] : args, root);
}
