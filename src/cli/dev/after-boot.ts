import type { Application } from '../../index.ts';
import { partsOf } from '../../mvc/internal.ts';
import { say } from '../output/terminal.ts';

/** The work of `belfry dev` after each successful boot. The application already serves requests meanwhile. */
export async function afterBoot(app: Application): Promise<void> {
  await printFindings(app);
}

async function printFindings(app: Application): Promise<void> {
  const [{ checkApplication }, { findingLines }, { Terminal }] = await Promise.all([
    import('../../inspection/internal.ts'),
    import('../inspect/list-lines.ts'),
    import('../inspect/terminal.ts'),
  ]);
  // The server has already loaded the plugins. Closing a second copy of them could close what both copies use.
  const findings = await checkApplication(partsOf(app), ['plugins']);
  const lines = findingLines(findings, Terminal.of(process.stdout));
  say(`belfry check:${findings.length === 0 ? ' ' : '\n'}${lines.join('\n')}`);
}
