import { expect, it } from 'vitest';
import { belfry, expectSuccess, save } from '../cli/run-belfry.ts';
import { HELPDESK, newHelpdesk } from '../cli/types/helpdesk.ts';
import { errorsIn, MISTAKES, placeOf, plant } from '../cli/types/mistakes.ts';

it('reports each planted mistake at its file and line, and nothing else', async () => {
  const root = await newHelpdesk();
  expectSuccess(await belfry(['typecheck'], root));

  // Each run takes seconds, so this takes every second mistake. Another test plants all of them at once.
  for (const mistake of MISTAKES.filter((_, index) => index % 2 === 0)) {
    const [file, , wrong, report] = mistake;
    save(root, file, plant([mistake])[file]);
    const { code, stdout, stderr } = await belfry(['typecheck'], root);
    save(root, file, HELPDESK[file]);

    const errors = errorsIn(stdout);
    expect.soft(code, wrong).toBe(1);
    expect.soft(errors.join('\n') + stderr, wrong).toContain(report);
    expect
      .soft(
        errors.filter((error) => !error.startsWith(placeOf(mistake))),
        wrong,
      )
      .toEqual([]);
  }
}, 1_200_000);
