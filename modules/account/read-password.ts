import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';

/**
 * Reads the password from `ADMIN_PASSWORD`, or else from the first line of standard input. A terminal shows a prompt
 * and hides the typing. The password is never an argument, because other users and the shell history can see arguments.
 */
export async function readPassword(signal: AbortSignal): Promise<string> {
  if (process.env.ADMIN_PASSWORD) return process.env.ADMIN_PASSWORD;
  const terminal = process.stdin.isTTY === true;
  const noEcho = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output: noEcho, terminal, signal });
  if (terminal) process.stderr.write('Password: ');
  try {
    for await (const line of lines) return line;
    return '';
  } finally {
    lines.close();
    if (terminal) process.stderr.write('\n');
  }
}
