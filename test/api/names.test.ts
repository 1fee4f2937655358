import { Application, Inspector, JsonStrategy, XhrLayoutListener } from 'belfry';
import { UserProvider } from 'belfry/auth';
import { describe, expect, it } from 'vitest';
import { createProgram } from '../../src/cli/program.ts';
import { tempFolder } from '../support/temp-folder.ts';

const ADDONS = [
  'api',
  'auth',
  'css',
  'db',
  'devtools',
  'i18n',
  'input',
  'live',
  'mail',
  'queue',
  'schedule',
  'security',
  'session',
  'telemetry',
];

function usageOf(command, parents = []) {
  const words = [...parents, command.name()];
  const args = command.registeredArguments.map((each) => (each.required ? `<${each.name()}>` : `[${each.name()}]`));
  const own = [...words, ...args, ...command.options.map(({ flags }) => `[${flags}]`)].join(' ');
  return [own, ...command.commands.flatMap((child) => usageOf(child, words))];
}

const lines = (list) => `${[...new Set(list)].sort().join('\n')}\n`;

// Programs use these names as text, so no type holds them. As in api.test.ts, a line may be added but not changed.
describe('the public names', () => {
  async function withAddons(read) {
    const app = await Application.init({
      modules: ADDONS.map((name) => `belfry/${name}`),
      logger: false,
      config: {
        dataDir: tempFolder(),
        serviceManager: { providers: [{ token: UserProvider, useValue: { findById: () => undefined } }] },
        security: { cors: { origins: ['https://example.com'] } },
        i18n: { locales: ['en'] },
        listeners: [JsonStrategy, XhrLayoutListener],
      },
    });
    try {
      return read(app);
    } finally {
      await app.close();
    }
  }

  it('keeps its commands and flags', async () => {
    const ofAddons = await withAddons(({ config }) =>
      Object.entries(config.commands).map(([name, { arguments: args = [], options = {} }]) =>
        ['belfry', name, args, Object.keys(options).map((flags) => `[${flags}]`)].flat().join(' '),
      ),
    );
    const own = usageOf(await createProgram([], undefined));
    await expect(lines([...own, ...ofAddons])).toMatchFileSnapshot('snapshots/commands.txt');
  });

  it('keeps the names and priorities of its listeners', async () => {
    const listeners = await withAddons(({ services }) =>
      services
        .get(Inspector)
        .listeners()
        .flatMap(({ kind, event, listeners }) =>
          listeners.map(({ name, priority }) => `${kind} ${event}: ${name} at ${priority}`),
        ),
    );
    await expect(lines(listeners)).toMatchFileSnapshot('snapshots/listeners.txt');
  });
});
