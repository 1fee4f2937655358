import { BelfryError } from '../../index.ts';

/** Loads an optional peer dependency. If it is not installed, the error says how to install it. */
export async function loadPeer<Exports>(
  name: string,
  neededFor: string,
  load: () => Promise<Exports>,
): Promise<Exports> {
  try {
    return await load();
  } catch (error) {
    const { code, message } = Object(error) as { code?: string; message?: string };
    const isMissing =
      (code === 'ERR_MODULE_NOT_FOUND' || code === 'MODULE_NOT_FOUND') && message?.includes(`'${name}'`);
    if (!isMissing) throw error;
    throw new BelfryError('BELFRY_MISSING_PACKAGE', `${neededFor} needs the package ${name}, which is not installed.`, {
      hint: `Run: npm install ${name}`,
      cause: error,
    });
  }
}
