import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { belfry, expectSuccess, startBelfry } from '../../cli/run-belfry.ts';
import { startPostgres } from '../../support/postgres.ts';
import { startRedis } from '../../support/redis.ts';
import { describeWith } from '../../support/requirements.ts';
import { tempFolder } from '../../support/temp-folder.ts';

const APP = join(import.meta.dirname, 'app');
const SLOW = { timeout: 120_000 };

function environment(variables = {}) {
  const env = { DATA_DIR: tempFolder({ runs: '' }), DATABASE_URL: '', REDIS_URL: '', ...variables };
  return { env, runs: () => readFileSync(join(env.DATA_DIR, 'runs'), 'utf8').split('\n').filter(Boolean) };
}

describe('the commands', () => {
  it('list the next runs, and run nothing', SLOW, async () => {
    const { env, runs } = environment();
    expect(expectSuccess(await belfry(['schedule'], APP, env)).stdout).toMatch(
      /^Name +Schedule +Next run\noften .* UTC\nyearly +30 4 1 1 \* +\d{4}-01-01 04:30:00 Asia\/Tokyo\noff +@daily +disabled\n$/,
    );
    expectSuccess(await belfry(['check'], APP, env));
    expect(runs()).toEqual([]);
  });

  it('run one listener now, and fail if it fails', SLOW, async () => {
    const { env, runs } = environment();
    expectSuccess(await belfry(['schedule:run', 'often'], APP, env));
    expect(runs()).toHaveLength(1);
    for (const [name, words] of [
      ['yearly', 'No calendar.'],
      ['ofen', 'The names are: yearly, often, off.'],
    ])
      expect(await belfry(['schedule:run', name], APP, env)).toMatchObject({
        code: 1,
        stderr: expect.stringContaining(words),
      });
  });
});

for (const [program, start, variable] of [
  ['redis', startRedis, 'REDIS_URL'],
  ['postgres', startPostgres, 'DATABASE_URL'],
]) {
  describeWith(program, `processes with ${program}`, () => {
    it('carry on after one is killed in a run, and run no tick twice', SLOW, async () => {
      const server = await start();
      onTestFinished(() => server.close());
      const { env, runs } = environment({ [variable]: server.url });
      await belfry(['start'], APP, { ...env, DIE: '1' });
      expect(runs()).toHaveLength(1);

      const worker = startBelfry(['worker'], APP, env);
      await expect.poll(() => runs().length, SLOW).toBeGreaterThan(1);
      const web = startBelfry(['start'], APP, env);
      await web.address();
      const before = runs().length;
      await expect.poll(() => runs().length).toBeGreaterThan(before + 2);
      for (const each of [worker, web]) expectSuccess(await each.stop());
      expect(runs()).toEqual([...new Set(runs())]);
    });
  });
}
