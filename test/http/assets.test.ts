import * as files from 'node:fs/promises';
import { mkdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Application, View } from 'belfry';
import Fastify from 'fastify';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { site } from '../mvc/site.ts';
import { tempFolder } from '../support/temp-folder.ts';

vi.mock('node:fs/promises', { spy: true });

const FOR_GOOD = 'public, max-age=31536000, immutable';

function later(ms) {
  vi.setSystemTime(Date.now() + ms);
  onTestFinished(() => vi.useRealTimers());
}

async function pages(options = {}) {
  const app = await site({
    actions: { page: () => ({}) },
    ...options,
    views: { link: '<%~ asset(it.path, it.options) %>', 'app/index/page': "<%= asset('a.css') %>", ...options.views },
    files: { 'public/a.css': 'one', ...options.files },
  });
  return { ...app, asset: (path, given) => app.app.services.get(View).render('link', { path, options: given }) };
}

describe('asset()', () => {
  it.each([10, 300_000])('gives a URL that is cached for good until the file of %i bytes changes', async (size) => {
    const { root, get, asset } = await pages({ files: { 'public/a.css': 'a'.repeat(size) } });
    const first = await asset('a.css');
    expect((await get(first)).headers['cache-control']).toBe(FOR_GOOD);
    expect((await get('/a.css')).headers['cache-control']).toBe('public, max-age=0');
    writeFileSync(join(root, 'public/a.css'), 'b'.repeat(size));
    later(5000);
    const stale = await get(first);
    expect([stale.body[0], stale.headers['cache-control']]).toEqual(['b', 'public, max-age=0']);
    expect((await get(await asset('/a.css'))).headers['cache-control']).toBe(FOR_GOOD);
  });

  it('encodes any file name, and never gives another host', async () => {
    const { get, asset } = await pages({ files: { 'public/é #1/50% "off"?.txt': 'odd' } });
    expect((await get(await asset('é #1/50% "off"?.txt'))).body).toBe('odd');
    expect(await asset('//a.css')).toMatch(/^\/a\.css\?v=/);
  });

  it('refuses what is not served, and suggests a name', async () => {
    const { asset } = await pages({ files: { 'public/css/site.css': '', 'public/.env': '', 'secret.txt': '' } });
    await expect(asset('public/css/stie.css')).rejects.toThrow('Did you mean "css/site.css"?');
    for (const path of ['.env', '../secret.txt', 'css', ''])
      await expect(asset(path)).rejects.toThrow('BELFRY_ASSET_NOT_FOUND');
    await expect(asset(undefined)).rejects.toThrow('must be a string');
  });

  it('allows a stylesheet that is not compiled yet', async () => {
    const { asset } = await pages({
      module: { dependencies: [(await import('belfry/css')).CssModule] },
      css: { site: { source: 'styles', destination: 'public/css' } },
    });
    expect(await asset('css/site.css')).toBe('/css/site.css');
    await expect(asset('cs/site.css')).rejects.toThrow('BELFRY_ASSET_NOT_FOUND');
  });

  it('follows the mount prefix and the base URL', async () => {
    const { app, asset } = await pages({ http: { baseUrl: 'https://example.com/shop' } });
    expect(await asset('a.css', { forceCanonical: true })).toMatch(/^https:\/\/example.com\/shop\/a.css\?v=/);
    const host = await Fastify().register(app.plugin, { prefix: '/shop' });
    const { body } = await host.inject('/shop/index/page');
    expect((await host.inject(body)).headers['cache-control']).toBe(FOR_GOOD);
  });

  it("gives way to a module's helper and to a template's variable", async () => {
    const { asset } = await pages({ viewManager: { helpers: { asset: (path) => `cdn/${path}` } } });
    expect(await asset('x')).toBe('cdn/x');
    const { get } = await pages({ views: { 'app/index/page': '<% for (const asset of [1]) { %><%= asset %><% } %>' } });
    expect((await get('/index/page')).body).toBe('1');
  });
});

describe('http.publicDirs', () => {
  it('tries publicDir, and then the last folder first', async () => {
    const { get } = await site({
      files: { 'public/a': 'own', 'one/a': '1', 'one/b': '1', 'one/c': '1', 'two/a': '2', 'two/b': '2' },
      http: { publicDirs: ['one', 'two'] },
    });
    expect([(await get('/a')).body, (await get('/b')).body, (await get('/c')).body]).toEqual(['own', '2', '1']);
  });

  it.each([
    ['pubic', /http.publicDirs\[0\] in module app is .*pubic, which is not a folder/],
    ['', /would publish the application's code/],
  ])('refuses the folder "%s"', async (folder, message) => {
    await expect(site({ http: { publicDirs: [folder] } })).rejects.toThrow(message);
  });

  it("reports a package's publicDir, but not the application's", async () => {
    const root = tempFolder({ 'public/a': '', 'web/a': '', 'node_modules/blog/public/b': '', 'blog/public/b': '' });
    const boot = async (publicDir, config) => {
      const modules = [{ name: 'blog', getConfig: () => ({ http: { publicDir } }) }];
      await (await Application.init({ root, strict: true, logger: false, modules, config })).close();
    };
    const moved = { http: { publicDir: 'web' } };
    await expect(boot(join(root, 'blog/public'))).rejects.toThrow('BELFRY_PUBLIC_DIR_REPLACED');
    await expect(boot('node_modules/blog/public', moved)).rejects.toThrow('a later source replaces it');
    await boot('web');
    await boot(join(root, 'public'));
    await boot(undefined, moved);
  });
});

describe('files in memory', () => {
  const readsOf = (name) =>
    vi.mocked(files.readFile).mock.calls.filter(([file]) => typeof file === 'string' && file.endsWith(name)).length;

  it('reads a file once, and still notices an edit, an override and a removal', async () => {
    const { root, get } = await site({
      files: { 'public/js/x': '', 'more/js/kept.js': 'one' },
      http: { publicDirs: ['more'] },
    });
    const file = join(root, 'more/js/kept.js');
    const body = async () => (await get('/js/kept.js')).body;
    utimesSync(file, 1e9, 1e9);
    later(5000);
    expect([await body(), await body(), readsOf('kept.js')]).toEqual(['one', 'one', 1]);
    writeFileSync(file, 'two');
    utimesSync(file, 1e9, 1e9);
    expect(await body()).toBe('two');
    writeFileSync(join(root, 'public/js/kept.js'), 'own');
    expect(await body()).toBe('own');
    rmSync(join(root, 'public/js/kept.js'));
    rmSync(file);
    expect((await get('/js/kept.js')).statusCode).toBe(404);
  });

  it('drops the oldest files beyond its bound', async () => {
    const { root, get } = await site();
    mkdirSync(join(root, 'public'));
    for (let n = 0; n < 70; n++) writeFileSync(join(root, `public/${n}.bin`), Buffer.alloc(250_000));
    later(5000);
    for (const n of [...Array(70).keys(), 69, 0]) await get(`/${n}.bin`);
    expect([readsOf('/69.bin'), readsOf('/0.bin')]).toEqual([1, 2]);
  });
});
