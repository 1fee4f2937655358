import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Application, Inspector } from 'belfry';
import { expect, it, onTestFinished } from 'vitest';
import { refreshTypes } from '../../../src/cli/types/refresh-types.ts';
import { tempFolder } from '../../support/temp-folder.ts';

async function boot() {
  const root = tempFolder();
  const routes = {
    archive: { type: 'segment', options: { route: '/:year[/:month]/:page', defaults: { page: 1 } } },
    site: {
      type: 'hostname',
      options: { route: ':tenant.example.com' },
      childRoutes: {
        blog: {
          type: 'segment',
          options: { route: '/blog[/:lang]' },
          mayTerminate: true,
          childRoutes: { feed: { type: 'literal', options: { route: '/feed' } } },
        },
      },
    },
  } as const;
  const app = await Application.init({ root, config: { router: { routes } } });
  onTestFinished(() => app.close());
  return { app, read: (file: string) => readFileSync(join(root, '.belfry', file), 'utf8') };
}

it('requires the params that assembling a URL requires, each time it runs', async () => {
  const { app, read } = await boot();

  await refreshTypes(app);
  await refreshTypes(app);

  expect(read('routes.d.ts').match(/^ {2}".*/gm)).toEqual([
    '  "archive": { year: unknown; month?: unknown; page?: unknown; };',
    '  "site/blog": { tenant: unknown; lang?: unknown; };',
    '  "site/blog/feed": { tenant: unknown; lang: unknown; };',
  ]);
});

it.each(['routes', '../outside', ''])('refuses "%s" as the name of a declaration file', async (name) => {
  const { app } = await boot();
  app.services.get(Inspector).events.attach('types', ({ params }) => params.declare(name, ''));

  await expect(refreshTypes(app)).rejects.toThrow('The name of a declaration file');
});
