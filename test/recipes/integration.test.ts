import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { AbstractActionController, injectable } from 'belfry';
import Sqlite from 'libsql';
import { container } from 'tsyringe';
import { expect, it, onTestFinished, vi } from 'vitest';
import { ROOT } from '../../scripts/manual.js';
import { tempFolder } from '../support/temp-folder.ts';
import { describeRecipe, moduleWith } from './recipe.ts';

async function run(cwd, program, ...args) {
  const PATH = join(ROOT, 'node_modules/.bin') + delimiter + process.env.PATH;
  const options = { cwd, env: { ...process.env, PATH }, timeout: 50_000 };
  const { stdout } = await promisify(execFile)(program, args, options).catch((error) => {
    throw new Error(error.message + error.stdout);
  });
  return stdout;
}

const runScript = (root, file) => run(root, process.execPath, '--import', '@oxc-node/core/register', file);

describeRecipe('Load the list of modules from a database', (cook) => {
  it('loads the enabled modules in their order, as the table is at each boot', async () => {
    const files = ['application', 'blog', 'forum', 'shop'].map((name) => [
      `modules/${name}/module.ts`,
      `export default { getConfig: () => ({ loaded: ['${name}'] }) };`,
    ]);
    const { root, block, load, boot } = cook(Object.fromEntries(files));
    const file = join(root, 'site.sqlite');
    const db = new Sqlite(file);
    onTestFinished(() => db.close());
    db.exec(block('sql'));
    db.exec("insert into modules values ('blog', 2, 1), ('forum', 3, 0), ('shop', 1, 1)");
    vi.stubEnv('DATABASE_URL', `sqlite:${file}`);
    const { default: options } = await load('config/application.ts');

    expect((await boot(options)).application.config.loaded).toEqual(['application', 'shop', 'blog']);
    db.exec('update modules set enabled = 1 - enabled');
    expect((await boot(options)).application.config.loaded).toEqual(['application', 'forum']);
  });
});

describeRecipe('Publish a module as a package', (cook) => {
  it('installs Belfry from a tarball, and never from the registry', { timeout: 90_000 }, async () => {
    const parent = tempFolder();
    const args = /-- (make .*)/.exec(cook().block('sh'))[1].split(' ');
    await run(parent, process.execPath, join(ROOT, 'dist/cli/bin.js'), ...args, '--no-install');
    const manifest = JSON.parse(readFileSync(join(parent, 'belfry-imprint/package.json'), 'utf8'));
    // Only Belfry is of interest here, and the other peers would need the registry.
    manifest.peerDependencies = { belfry: manifest.peerDependencies.belfry };
    const { belfry } = manifest.devDependencies;
    const folder = tempFolder({
      'belfry/package.json': JSON.stringify({ name: 'belfry', version: '0.1.0' }),
      'source/package.json': JSON.stringify({ ...manifest, scripts: {}, devDependencies: { belfry } }),
      'app/package.json': '{}',
    });
    // Offline and with an empty cache, npm fails if it needs anything from the registry.
    const npm = (cwd, ...args) => run(join(folder, cwd), 'npm', ...args, '--offline', '--cache', join(folder, 'cache'));
    mkdirSync(join(folder, 'source/vendor'));

    await npm('belfry', 'pack', '--pack-destination', '../source/vendor');
    await npm('source', 'install');
    expect(readdirSync(join(folder, 'source/node_modules'))).toContain('belfry');

    await npm('source', 'pack', '--pack-destination', folder);
    await npm('app', 'install', '../belfry-imprint-0.1.0.tgz');
    expect(readdirSync(join(folder, 'app/node_modules'))).toEqual(['.package-lock.json', 'belfry-imprint']);
  });
});

describeRecipe('Use services with no HTTP server', (cook) => {
  it('renders a template, uses a request service and disposes it, and then ends', async () => {
    const { root } = cook({
      'modules/newsletter/view/newsletter/digest.eta': 'Week <%= it.week %>',
      'modules/newsletter/module.ts': `
        const mailer = { send: (html) => console.log(html), dispose: () => console.log('disposed') };
        export const getConfig = () => ({
          serviceManager: { providers: [{ token: 'mailer', useFactory: () => mailer, lifetime: 'request' }] },
          viewManager: { templatePathStack: [import.meta.dirname + '/view'] },
        });`,
    });
    expect(await runScript(root, 'scripts/send-digest.ts')).toBe('Week 12\ndisposed\n');
  });
});

describeRecipe('Use services from another container', (cook) => {
  it('injects them where Belfry has no provider, and disposes them on close', async () => {
    class Billing {
      dispose = vi.fn();
      constructor(readonly owner) {}
    }
    @injectable()
    class BillController extends AbstractActionController {
      constructor(readonly billing: Billing) {
        super();
      }

      indexAction() {
        return this.billing.owner;
      }
    }
    const billing = new Billing('the other container');
    const other = container.createChildContainer().registerInstance(Billing, billing).registerInstance('tax', 'other');
    const { load, boot } = cook();
    const { BridgeModule } = await load('modules/bridge/bridge-module.ts');
    const serviceManager = { providers: [{ token: 'tax', useValue: 'own' }] };
    const app = await boot({
      modules: [new BridgeModule(other), moduleWith('shop', { bill: BillController }, { serviceManager })],
    });

    expect((await app.get('/bill')).body).toBe('the other container');
    expect(app.application.services.get('tax')).toBe('own');
    expect(app.application.services.has('nothing')).toBe(false);
    await app.close();
    expect(billing.dispose).toHaveBeenCalledOnce();
  });
});

describeRecipe('Mount Belfry in a Fastify server', (cook) => {
  it("serves its pages under the prefix, beside the host's, and closes with the host", async () => {
    const { load } = cook({
      'modules/shop/module.ts': `
        import { AbstractActionController } from 'belfry';
        class CartController extends AbstractActionController {
          indexAction() { return this.url('cart'); }
        }
        const cart = { type: 'literal', options: { route: '/cart', defaults: { controller: CartController } } };
        export const log = [];
        export default { getConfig: () => ({ router: { routes: { cart } } }), onShutdown: () => log.push('closed') };`,
    });
    vi.stubEnv('PORT', '0');
    const { server } = await load('server.ts');
    onTestFinished(() => server.close());

    expect(await (await fetch(`${server.listeningOrigin}/shop/cart`)).text()).toBe('/shop/cart');
    expect(await (await fetch(`${server.listeningOrigin}/api/version`)).json()).toEqual({ version: 3 });
    await server.close();
    expect((await load('modules/shop/module.ts')).log).toEqual(['closed']);
  });
});

describeRecipe('Use the events alone', (cook) => {
  it('prints what the page says', async () => {
    const { root, block } = cook();
    expect(await runScript(root, 'publish.ts')).toBe(block('text'));
  });
});
