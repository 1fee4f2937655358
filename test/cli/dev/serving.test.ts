import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { BROWSER, textOf } from '../../addons/devtools/page-text.ts';
import { launchChromium } from '../../support/chromium.ts';
import { freePort } from '../../support/free-port.ts';
import { describeWith } from '../../support/requirements.ts';
import { newApp, page, PATIENCE, save, startBelfry } from '../run-belfry.ts';

const SLOW = { timeout: 120_000 };
const CONFIG = 'config/autoload/global.ts';
const INDEX = 'modules/application/view/application/index/index.eta';
const eventually = (check) => vi.waitFor(check, PATIENCE);
const printed = (dev, text) => eventually(() => expect(dev.output.stdout + dev.output.stderr).toMatch(text));
const browse = async (url) => textOf(await (await fetch(url, { headers: { ...BROWSER, connection: 'close' } })).text());

/** A config file whose boot waits until the file `<name>.go` exists. */
const gated = (name) => `
  import { existsSync } from 'node:fs';
  console.log('booting ${name}');
  while (!existsSync('${name}.go')) await new Promise((resolve) => setTimeout(resolve, 20));
  export default { site: { name: '${name}' } };`;

it('holds requests during the first boot and during a restart', SLOW, async () => {
  const root = await newApp({ [CONFIG]: gated('First') });
  const dev = startBelfry(['dev'], root);
  for (const name of ['First', 'Second']) {
    if (name === 'Second') save(root, CONFIG, gated(name));
    await printed(dev, `booting ${name}`);
    const url = /development on (\S+)/.exec(dev.output.stdout)[1];
    const held = Promise.all([page(url), page(url)]);
    setTimeout(() => writeFileSync(join(root, `${name}.go`), ''), 200);
    for (const { body } of await held) expect(body).toContain(`<title>${name}</title>`);
  }
});

it('finishes a running request before it restarts', SLOW, async () => {
  const slow = `export default { listeners: [{ event: 'route', async listener(e) {
    console.log('started');
    await new Promise((resolve) => process.once('SIGTERM', resolve));
    await new Promise((resolve) => setTimeout(resolve, 100));
  } }] };`;
  const root = await newApp({ [CONFIG]: slow });
  const dev = startBelfry(['dev'], root);
  const running = page(await dev.address());
  await printed(dev, 'started');
  save(root, CONFIG, 'export default {};');
  expect(await running).toEqual({ status: 200, body: expect.stringContaining('</html>') });
});

it('serves a failed boot with its source, and the end of the process', SLOW, async () => {
  const root = await newApp({ [CONFIG]: "const password = 'hunter2';\nthrow new Error('No <config>');" });
  const dev = startBelfry(['dev'], root);
  await printed(dev, 'Waiting for a change');
  const url = /development on (\S+)/.exec(dev.output.stdout)[1];
  expect(await browse(`${url}/any/path`)).toMatch(/not running.*No <config>.*password = '\*\*\*'; 2 throw new Error/);
  expect(await page(url)).toEqual({
    status: 500,
    body: expect.stringMatching(/^BELFRY_SCRIPT_FAILED.*No <config>\n$/),
  });

  save(root, CONFIG, 'process.exit(3);');
  await eventually(async () => expect((await page(url)).body).toContain('has ended with exit code 3'));
});

it('restarts when .env changes, follows its PORT, and names a line that it cannot read', SLOW, async () => {
  const [first, second] = [await freePort(), await freePort()];
  const root = await newApp({
    'config/autoload/site.global.yaml': 'site: { name: !env [SITE_NAME, Unnamed] }',
    '.env': `\uFEFFexport PORT="${first}"\r\nSITE_NAME='From the file'\r\n`,
  });
  const dev = startBelfry(['dev'], root, { PORT: undefined });
  const shows = (port, text) =>
    eventually(async () => expect((await page(`http://127.0.0.1:${port}`)).body).toContain(text));
  await shows(first, 'From the file');
  save(root, '.env', `PORT=${first}\nSITE_NAME Second`);
  await shows(first, '.env:2: this line does not have the form NAME=value');
  save(root, '.env', `PORT=${second}`);
  await shows(second, 'Unnamed');
  expect((await dev.stop()).code).toBe(0);
});

it('runs check after each boot, and keeps the types current', SLOW, async () => {
  const root = await newApp();
  const dev = startBelfry(['dev'], root);
  await printed(dev, /belfry check: No problems/);
  const about =
    "{ type: 'literal', options: { route: '/about', defaults: { controller: IndexController, action: 'nobody' } } }";
  const imports = "import { IndexController } from '../../modules/application/controllers/index-controller.ts';";
  save(root, CONFIG, `${imports} export default { router: { routes: { about: ${about} } } };`);
  await printed(dev, /belfry check:\n[^]*nobody/);
  await eventually(() => expect(readFileSync(join(root, '.belfry/routes.d.ts'), 'utf8')).toContain('about'));

  save(root, 'modules/application/view/partial.eta', '<%= 1 %>');
  await eventually(() => expect(existsSync(join(root, '.belfry/checks/templates/partial.eta.ts'))).toBe(true));
  expect(dev.output.stdout.match(/Restarting/g)).toHaveLength(1);
});

it('has the error page without devtools, and `belfry start` adds nothing', SLOW, async () => {
  const root = await newApp({ 'config/application.ts': "export default { modules: ['application'] };" });
  const text = await browse(`${await startBelfry(['dev'], root).address()}/nowhere`);
  expect(text).toContain('No route matches this path.');
  expect(text).not.toContain('devtools');

  const url = await startBelfry(['start'], root).address();
  expect((await page(url)).body).not.toContain('reload');
  expect((await page(`${url}/_belfry/reload.js`)).status).toBe(404);
});

describeWith('chromium', 'an open page', () => {
  it('reloads after each kind of change, under a content security policy', SLOW, async () => {
    const root = await newApp({
      'config/application.ts': `export default {
        modules: ['belfry/security', 'application'],
        configGlobPaths: ['${CONFIG}'],
      };`,
    });
    const url = await startBelfry(['dev'], root).address();
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const tab = await browser.newPage();
    const refusals = [];
    tab.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && refusals.push(message.text()));
    const shows = (text) => tab.getByText(text).first().waitFor();
    await tab.goto(url);

    save(root, INDEX, '<%= it.no.name %>');
    await shows('BELFRY_TEMPLATE_ERROR');
    expect(await tab.locator('mark').innerText()).toContain('it.no.name');
    save(root, INDEX, 'Mended');
    await shows('Mended');
    save(root, CONFIG, 'export default {');
    await shows('The application is not running');
    save(root, CONFIG, "export default { site: { name: 'Renamed' } };");
    await shows('Renamed');
    save(root, 'public/css/site.css', 'main { display: none }');
    await tab.locator('main').waitFor({ state: 'hidden' });
    expect(refusals).toEqual([]);
  });
});
