import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';

/**
 * Serves `actions` (source text, each at `/<name>`) from dist/ in a process of its own. An action can await `released`,
 * which `release()` settles. `lines` holds what the process printed, with a line for each `runtime.error`.
 */
export async function scriptServer(actions, { config = {}, before = '', flags = [], modules = [] } = {}) {
  const script = `
    import { AbstractActionController, Application } from 'belfry';
    const released = new Promise((resolve) => process.stdin.once('data', resolve));
    class Actions extends AbstractActionController { ${actions} }
    const listeners = [{
      event: 'runtime.error',
      listener: (e) => console.log([e.params.origin, e.exception?.message ?? e.exception, e.request?.path].join('|')),
    }];
    const route = { type: 'segment', options: { route: '/:action', defaults: { controller: 'actions' } } };
    const config = { controllers: { actions: Actions }, router: { routes: { route } }, ...${JSON.stringify(config)} };
    const app = await Application.init({ logger: false, modules: ${JSON.stringify(modules)}, listeners, config });
    ${before}
    console.log(await app.listen({ port: 0, host: '127.0.0.1', backlog: 2000 }));`;
  const child = spawn(process.execPath, [...flags, '--input-type=module', '-e', script]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const exited = once(child, 'close').then(([code, signal]) => code ?? signal);
  const [lines, errors] = [[], []];
  createInterface(child.stdout).on('line', (line) => lines.push(line));
  createInterface(child.stderr).on('line', (line) => errors.push(line));
  await expect.poll(() => lines.length).toBeGreaterThan(0);
  return { address: lines.shift(), child, lines, errors, exited, release: () => child.stdin.write('\n') };
}
