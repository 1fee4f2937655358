import { readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { BelfryError, describeValue, likelyTypo, messageOf } from '../../errors/index.ts';
import { isBuilt } from './project.ts';

/**
 * Returns the path that `"belfry": { "envFile": ".env" }` names in the application's package.json, if it names one. The
 * setting is not in `config/application.ts`, because that file and its imports may already read the environment.
 */
export function envFileOf(root: string): string | undefined {
  const folder = isBuilt(root) ? dirname(root) : root;
  const settings = readSettings(folder);
  const typo = Object.keys(settings).find((key) => /^(?:dot)?env$/i.test(key) || likelyTypo(key, ['envFile']));
  if (typo !== undefined) {
    throw new BelfryError('BELFRY_UNKNOWN_CONFIG_KEY', `belfry.${typo} (package.json) is not a known key.`, {
      hint: 'Did you mean "envFile"?',
    });
  }
  const { envFile } = settings;
  if (envFile == null || envFile === false) return undefined;
  if (typeof envFile === 'string' && envFile !== '') return resolve(folder, envFile);
  throw new BelfryError(
    'BELFRY_INVALID_CONFIG',
    `belfry.envFile (package.json) must be the path of a file, but is ${describeValue(envFile)}.`,
    { hint: 'Write "belfry": { "envFile": ".env" }.' },
  );
}

/** Returns the variables of the application's `.env` file that the real environment does not have. */
export async function readEnvFile(root: string): Promise<Record<string, string>> {
  const path = envFileOf(root);
  if (path === undefined) return {};
  const file = relative(isBuilt(root) ? dirname(root) : root, path);
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return {};
    throw new BelfryError('BELFRY_UNREADABLE_FILE', `${file} cannot be read: ${messageOf(cause)}`, {
      hint: 'Check that it is a file, and that the user who runs the application may read it.',
    });
  }
  const { decodeText, parseEnv } = await import('../../config/index.ts');
  const variables = [...parseEnv(decodeText(bytes, file), file)];
  return Object.fromEntries(variables.filter(([name]) => process.env[name] === undefined));
}

function readSettings(folder: string): Record<string, unknown> {
  let text: string;
  try {
    text = readFileSync(join(folder, 'package.json'), 'utf8');
  } catch {
    return {};
  }
  try {
    return Object((JSON.parse(text.replace(/^\uFEFF/, '')) as { belfry?: unknown } | null)?.belfry) as Record<
      string,
      unknown
    >;
  } catch (error) {
    if (!text.includes('"envFile"')) return {};
    throw new BelfryError('BELFRY_SYNTAX_ERROR', `package.json: ${messageOf(error)}`);
  }
}
