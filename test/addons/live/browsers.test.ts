import { join } from 'node:path';
import { HttpResponse, View } from 'belfry';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { codeBlocks, ROOT } from '../../../scripts/manual.js';
import { launchChromium } from '../../support/chromium.ts';
import { startNginx } from '../../support/nginx.ts';
import { startRedis } from '../../support/redis.ts';
import { describeWith } from '../../support/requirements.ts';
import { liveSite, soon } from './live-site.ts';

const TEXT = '<img src=x> "鐘"\n\ndata: 🔔';
const block = (words) => codeBlocks('docs/live.md').find(({ code }) => code.includes(words)).code;

/** An instance that serves the manual's two pages, under the default security headers. */
function instance(config) {
  const broadcast = (more) => ({ event: 'ticket.commented', broadcast: more });
  return liveSite({
    modules: ['belfry/security'],
    files: {
      'public/plain.html':
        '<meta charset="utf-8"><ul id="comments"></ul><script type="module" src="/plain.js"></script>',
      'public/plain.js': block('new EventSource'),
      'view/htmx.eta': block('sse-connect'),
      'view/tickets/comment.eta': '<li><%= it.text %></li>',
    },
    http: { publicDirs: ['htmx.org', 'htmx-ext-sse'].map((name) => join(ROOT, 'node_modules', name, 'dist')) },
    listeners: [
      broadcast({ channel: 'tickets/:ticketId', fields: ['text'] }),
      broadcast({ channel: 'tickets/:ticketId/html', template: 'tickets/comment' }),
      { event: 'route', priority: 2, listener: (e) => (e.request.path === '/htmx' ? htmxPage(e) : undefined) },
    ],
    ...config,
    live: {
      channels: { 'tickets/:id': { guard: () => true }, 'tickets/:id/html': { guard: () => true } },
      heartbeatMs: 500,
    },
  });
}

async function htmxPage(e) {
  const body = await e.services.get(View).render('htmx', { ticket: { id: 7 } });
  return new HttpResponse({ headers: { 'content-type': 'text/html; charset=utf-8' }, body });
}

const comment = ({ app }, text) => app.events.trigger('ticket.commented', undefined, { ticketId: 7, text });

describeWith(['chromium', 'redis', 'nginx'], 'live pages in browsers', () => {
  let browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser?.close());

  async function visit(url) {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    const streams = [];
    page.on('response', (response) => response.url().includes('/_live') && streams.push(response.status()));
    await page.goto(url);
    await soon(() => expect(streams).toEqual([200]));
    return { streams, comments: () => page.locator('li').allTextContents() };
  }

  it('reach EventSource on one instance and htmx on another', async () => {
    const redis = await startRedis();
    onTestFinished(redis.close);
    const [one, two] = [await instance({ redis: { url: redis.url } }), await instance({ redis: { url: redis.url } })];
    const pages = [await visit(`${one.url}/plain.html`), await visit(`${two.url}/htmx`)];
    await comment(one, TEXT);
    for (const page of pages) await soon(async () => expect(await page.comments()).toEqual([TEXT]));
    await comment(two, 'second');
    for (const page of pages) await soon(async () => expect(await page.comments()).toEqual([TEXT, 'second']));
  });

  it("pass nginx's buffer, compression and read timeout, and resume after a cut", async () => {
    const site = await instance();
    const nginx = await startNginx(
      `location / { proxy_pass ${site.url}; proxy_read_timeout 3s; gzip on; gzip_types *; }`,
    );
    const page = await visit(`${nginx.url}/plain.html`);
    await new Promise((resolve) => setTimeout(resolve, 4000));
    await comment(site, 'first');
    await soon(async () => expect(await page.comments()).toEqual(['first']));
    expect(page.streams).toEqual([200]);
    await nginx.stop();
    await comment(site, 'missed');
    await nginx.start();
    await soon(async () => expect(await page.comments()).toEqual(['first', 'missed']));
  });
});
