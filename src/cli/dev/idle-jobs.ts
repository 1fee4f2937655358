// What `belfry dev` does besides serving. The code is imported late, so that it does not slow down the boot.
import { messageOf } from '../../errors/index.ts';
import type { Application } from '../../index.ts';
import { partsOf } from '../../mvc/internal.ts';
import { say, warn } from '../output/terminal.ts';

/** Prints what `belfry check` finds. */
export async function printFindings(app: Application): Promise<void> {
  const [{ checkApplication }, { findingLines }, { Terminal }] = await Promise.all([
    import('../../inspection/internal.ts'),
    import('../inspect/list-lines.ts'),
    import('../inspect/terminal.ts'),
  ]);
  // The server has already loaded the plugins. Closing a second copy of them could close what both copies use.
  const findings = await checkApplication(partsOf(app), ['plugins']);
  // While the application closes, its services cannot be built, and the findings would be false.
  if (partsOf(app).state.isClosing) return;
  const lines = findingLines(findings, Terminal.of(process.stdout));
  say(`belfry check:${findings.length === 0 ? ' ' : '\n'}${lines.join('\n')}`);
}

/** Does what `belfry types` does. */
export async function updateTypes(app: Application, root: string): Promise<void> {
  try {
    const { refreshTypes } = await import('../types/refresh-types.ts');
    if (!partsOf(app).state.isClosing) await refreshTypes(app, root);
  } catch (error) {
    warn(`The types in .belfry/ could not be updated: ${messageOf(error)}`);
  }
}
