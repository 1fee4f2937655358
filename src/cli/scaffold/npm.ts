import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BelfryError, messageOf } from '../../errors/index.ts';
import { BELFRY_FOLDER, manifestOf } from '../environment/installation.ts';

/** Packs the running copy of Belfry into a tarball. This works for any kind of installation. */
export async function packBelfry(): Promise<Uint8Array> {
  const copy = mkdtempSync(join(tmpdir(), 'belfry-pack-'));
  try {
    // Pack a copy that has no scripts. Some versions of npm run `prepare` despite --ignore-scripts, and `prepare` needs
    // src/.
    const { scripts: _scripts, ...manifest } = manifestOf();
    writeFileSync(join(copy, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
    for (const name of [...manifest.files, 'README.md', 'LICENSE']) {
      if (existsSync(join(BELFRY_FOLDER, name)))
        cpSync(join(BELFRY_FOLDER, name), join(copy, name), { recursive: true });
    }
    await npm(['pack', '--pack-destination=.', '--loglevel=error'], copy, 'Nothing was written.');
    return readFileSync(
      join(
        copy,
        readdirSync(copy).find((name) => name.endsWith('.tgz'))!,
      ),
    );
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

export function installPackages(folder: string): Promise<void> {
  return npm(
    ['install', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error'],
    folder,
    `The application is complete. Mend the cause, and run \`npm install\` in ${folder}.`,
  );
}

export async function npm(args: readonly string[], cwd: string, hint: string): Promise<void> {
  // On Windows npm is a batch file, so it needs a shell. That is safe, because no argument comes from the user.
  const child = spawn('npm', args, { cwd, stdio: ['ignore', 'ignore', 'pipe'], shell: process.platform === 'win32' });
  // If the command is interrupted, npm must not go on to write its lock file.
  const stop = (): void => void child.kill();
  process.prependListener('exit', stop);
  let output = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => (output += text));
  const [code] = await once(child, 'close').catch((error: unknown) => {
    output = messageOf(error);
    return [1];
  });
  process.off('exit', stop);
  if (code !== 0) throw new BelfryError('BELFRY_NPM_FAILED', `\`npm ${args[0]}\` failed:\n${output.trim()}`, { hint });
}
