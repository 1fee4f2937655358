import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { belfry, expectSuccess, launch, newApp, page, startBelfry } from '../run-belfry.ts';

const PACKAGES = join(import.meta.dirname, '../../../node_modules');
const APPLICATION = `
  import { AbstractActionController } from 'belfry';

  abstract class Base extends AbstractActionController {
    inheritedAction = (): string => 'inherited';
  }
  class Page extends Base {
    // A comment makes the compiler print the field differently.
    arrowAction = async (): Promise<string> => 'same';
    plainAction = function (): string { return 'plain'; };
    constructor(readonly injectedAction: () => unknown, readonly namedAction: () => unknown) { super(); }
  }
  function namedAction(): string { return 'named'; }
  const provider = { token: Page, lifetime: 'transient', useFactory: () => new Page(async () => 'same', namedAction) };
  const page = { type: 'segment', options: { route: '/:action', defaults: { controller: Page } } };
  export default { config: { router: { routes: { page } }, serviceManager: { providers: [provider] } } };`;
const EXPECTED = { arrow: 200, plain: 200, inherited: 200, injected: 404, named: 404 };

async function statusesOf(server) {
  const url = await server.address();
  const statuses = Object.keys(EXPECTED).map(async (action) => [action, (await page(`${url}/${action}`)).status]);
  return Object.fromEntries(await Promise.all(statuses));
}

describe('a function in a field is an action, and an injected one is not', () => {
  it.each([{ experimentalDecorators: true }, { useDefineForClassFields: false }, { target: 'esnext' }])(
    'under belfry start with %o',
    async (compilerOptions) => {
      const files = { 'config/application.ts': APPLICATION, 'tsconfig.json': JSON.stringify({ compilerOptions }) };
      expect(await statusesOf(startBelfry(['start'], await newApp(files)))).toEqual(EXPECTED);
    },
  );

  it('in a build', async () => {
    const root = await newApp({ 'config/application.ts': APPLICATION });
    expectSuccess(await belfry(['build'], root));
    expect(await statusesOf(launch(process.execPath, ['build/server.js'], root))).toEqual(EXPECTED);
  });
});

describe('tests are compiled as belfry start compiles', () => {
  it('in this repository', () => {
    class Fields {
      copy = this.given;
      constructor(readonly given) {}
    }
    expect(new Fields(1).copy).toBe(1);
  });

  it('in a new application', async () => {
    const root = await newApp({
      'lib/tsconfig.json': JSON.stringify({
        extends: '../tsconfig.json',
        compilerOptions: { paths: { '~/*': ['./*'] } },
      }),
      'lib/one.ts': 'export const one = await Promise.resolve(1);',
      'lib/index.ts': `export { one } from '~/one.ts';`,
      'test/fields.test.ts': `
        import { expect, it } from 'vitest';
        import { one } from '../lib/index.ts';
        class Fields { copy = this.given; constructor(readonly given: number) {} }
        it('sets parameter properties first', () => expect(new Fields(one).copy).toBe(1));`,
    });
    symlinkSync(join(PACKAGES, 'vitest'), join(root, 'node_modules/vitest'));
    const { stdout } = expectSuccess(
      await launch(process.execPath, [join(PACKAGES, 'vitest/vitest.mjs'), 'run'], root).ended,
    );
    expect(stdout).toMatch(/Test Files.*2 passed/);
  });
});
