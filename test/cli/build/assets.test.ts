import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { codeBlocks } from '../../../scripts/manual.js';
import { launchChromium } from '../../support/chromium.ts';
import { describeWith } from '../../support/requirements.ts';
import { belfry, CHECKOUT, expectSuccess, launch, newApp, save } from '../run-belfry.ts';

const LAYOUT = 'modules/application/view/layout/layout.eta';

async function buildAndRun(root) {
  expectSuccess(await belfry(['build'], root));
  return launch(process.execPath, [join(root, 'build/server.js')], root).address();
}

async function download(url, headers) {
  const [response] = await once(get(url, { headers, agent: false }), 'response');
  const decode = { br: brotliDecompressSync, gzip: gunzipSync }[response.headers['content-encoding']] ?? String;
  return {
    ...response.headers,
    status: response.statusCode,
    text: String(decode(Buffer.concat(await response.toArray()))),
  };
}

it('serves compressed copies to the clients that accept them', async () => {
  const texts = {
    'small.js': 'let a;'.repeat(100),
    'large.js': 'let b;'.repeat(50_000),
    'lib.js': 'let c;'.repeat(100),
  };
  const root = await newApp({
    'public/small.js': texts['small.js'],
    'public/large.js': texts['large.js'],
    'public/own.txt': 'plain',
    'public/own.txt.gz': 'another file',
    'config/autoload/x.global.ts': `export default { http: { publicDirs: ['node_modules/lib/dist', 'empty'] } };`,
    'empty/x': '',
  });
  rmSync(join(root, 'empty/x'));
  save(root, 'node_modules/lib/dist/lib.js', texts['lib.js']);
  const url = await buildAndRun(root);
  for (const [name, text] of Object.entries(texts)) {
    const ask = (accepted, more) => download(`${url}/${name}`, { 'accept-encoding': accepted, ...more });
    const tags = new Set();
    for (const [accepted, coding] of [
      ['gzip, deflate, br', 'br'],
      ['gzip', 'gzip'],
      ['br;q=0.5, gzip', 'gzip'],
      ['br;q=0', undefined],
      ['identity, br;q=0.1', undefined],
      ['', undefined],
    ]) {
      const response = await ask(accepted);
      expect([response['content-encoding'], response.vary, response.text === text]).toEqual([
        coding,
        'Accept-Encoding',
        true,
      ]);
      expect(response['content-type']).toContain('javascript');
      expect(await ask(accepted, { 'if-none-match': response.etag })).toMatchObject({
        status: 304,
        vary: 'Accept-Encoding',
      });
      tags.add(response.etag);
    }
    expect(tags.size).toBe(3);
    expect(await ask('br', { range: 'bytes=0-2' })).toMatchObject({ status: 206, text: 'let' });
    save(root, `build/public/${name}`, `edited ${text}`);
    await expect.poll(async () => (await ask('br')).text.slice(0, 6)).toBe('edited');
  }
  expect((await download(`${url}/own.txt`, { 'accept-encoding': 'gzip' })).text).toBe('plain');
});

it('has `belfry check` report an asset that does not exist', async () => {
  const root = await newApp({ [LAYOUT]: `<%= asset('css/stie.css') %>` });
  const { code, stdout } = await belfry(['check'], root);
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(/layout\.eta.*css\/stie\.css[^]*Did you mean "css\/site\.css"/),
  ]);
});

describeWith('chromium', "the manual's bundle in a browser", () => {
  it('runs from a build, arrives compressed, and is not asked for again', async () => {
    const blocks = codeBlocks('docs/assets.md');
    const root = await newApp({
      'rolldown.config.js': blocks.find(({ code }) => code.includes('rolldown.config.js')).code,
      'client/app.ts': `import { words } from './words.ts'; document.title = words.slice(0, 7); document.body.dataset.words = words;`,
      'client/words.ts': `export const words: string = '${'Bundled '.repeat(100)}';`,
    });
    const script = blocks.find(({ code }) => code.includes('js/app.js')).code;
    save(root, LAYOUT, readFileSync(join(root, LAYOUT), 'utf8').replace('</head>', `${script}</head>`));
    expectSuccess(await launch(join(CHECKOUT, 'node_modules/.bin/rolldown'), ['-c'], root).ended);
    const url = await buildAndRun(root);
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const visit = async (path) => {
      await page.goto(url + path);
      expect(await page.title()).toBe('Bundled');
      const all = await page.evaluate(() => performance.getEntriesByType('resource').map((each) => each.toJSON()));
      return all.filter(({ name }) => /\.(?:js|css)\?v=/.test(name));
    };
    const first = await visit('/');
    expect(first.map((each) => each.transferSize > 0 && each.encodedBodySize < each.decodedBodySize)).toEqual([
      true,
      true,
    ]);
    expect((await visit('/?again')).map((each) => each.transferSize)).toEqual([0, 0]);
  });
});
