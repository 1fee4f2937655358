// Times a type check: of the shop, or of a generated application with a given number of routes.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const CHECKOUT = join(import.meta.dirname, '..');
const COMMANDS = {
  tsc: [join(CHECKOUT, 'node_modules/typescript/bin/tsc')],
  belfry: [join(CHECKOUT, 'dist/cli/bin.js'), 'typecheck'],
};
const ROUTES_PER_MODULE = 10;

/** A subject without `write` is the shop in the checkout. Every run starts without `.belfry/`. */
export function timeTypeChecks(subjects) {
  return subjects.map(({ command, write: writeSources }) => {
    const root = writeSources ? mkdtempSync(join(tmpdir(), 'belfry-bench-types-')) : CHECKOUT;
    try {
      rmSync(join(root, '.belfry'), { recursive: true, force: true });
      if (writeSources) writeProject(root);
      writeSources?.(root);
      const [started, cpuBefore] = [performance.now(), childrenCpuMs()];
      const { status, stdout, stderr } = spawnSync(process.execPath, COMMANDS[command], {
        cwd: root,
        encoding: 'utf8',
      });
      if (status !== 0) throw new Error(`The type check has failed:\n${stdout}${stderr}`);
      return { milliseconds: performance.now() - started, cpuMs: childrenCpuMs() - cpuBefore };
    } finally {
      if (writeSources) rmSync(root, { recursive: true, force: true });
    }
  });
}

/** The CPU time of the child processes that have ended. Linux counts it in ticks of 10 ms. Elsewhere it is not known. */
function childrenCpuMs() {
  if (process.platform !== 'linux') return Number.NaN;
  const [user, system] = readFileSync('/proc/self/stat', 'utf8').split(') ').at(-1).split(' ').slice(13, 15);
  return (Number(user) + Number(system)) * 10;
}

/** As in a user's application, the compiler reads Belfry's declarations and not its source. */
export function writeProject(root) {
  write(root, 'package.json', '{ "type": "module" }');
  cpSync(join(CHECKOUT, 'templates/skeleton/tsconfig.json.tpl'), join(root, 'tsconfig.json'));
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(CHECKOUT, join(root, 'node_modules/belfry'));
  for (const name of ['@types', 'typescript', 'zod', 'kysely', 'nodemailer'])
    symlinkSync(join(CHECKOUT, 'node_modules', name), join(root, 'node_modules', name));
}

export function copyShop(root) {
  for (const folder of ['modules', 'config', 'public'])
    cpSync(join(CHECKOUT, folder), join(root, folder), { recursive: true });
}

/** Each route has an action and a template, and both build the URL of a route. */
export function writeApplication(root, routes) {
  const modules = Array.from({ length: routes / ROUTES_PER_MODULE }, (_, index) => `m${index}`);
  write(root, 'config/application.ts', `export default { modules: ${JSON.stringify(modules)} };`);
  for (const module of modules) {
    const actions = Array.from({ length: ROUTES_PER_MODULE }, (_, index) => `a${index}`);
    const methods = actions.map(
      (action) => `${action}Action() { return { id: 1, link: this.url('${module}-${action}', { id: 1 }) }; }`,
    );
    const definitions = actions.map(
      (action) =>
        `'${module}-${action}': { type: 'segment', options: { route: '/${module}/${action}/:id', defaults: { controller: PageController, action: '${action}' } } },`,
    );
    write(
      root,
      `modules/${module}/page-controller.ts`,
      `import { AbstractActionController } from 'belfry';
      export class PageController extends AbstractActionController {\n${methods.join('\n')}\n}`,
    );
    write(
      root,
      `modules/${module}/module.ts`,
      `import type { Config } from 'belfry';
      import { PageController } from './page-controller.ts';
      export default class {
        readonly name = '${module}';
        getConfig(): Config {
          return { router: { routes: {\n${definitions.join('\n')}\n} }, viewManager: { templatePathStack: ['modules/${module}/view'] } };
        }
      }`,
    );
    for (const action of actions) {
      const template = `<a href="<%= url('${module}-${action}', { id: it.id }) %>"><%= it.link %></a>\n`;
      write(root, `modules/${module}/view/${module}/page/${action}.eta`, template);
    }
  }
}

function write(root, file, text) {
  mkdirSync(dirname(join(root, file)), { recursive: true });
  writeFileSync(join(root, file), text);
}
