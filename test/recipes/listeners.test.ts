import { once } from 'node:events';
import { get } from 'node:http';
import { AbstractActionController, HttpError, Loop } from 'belfry';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startSmtp } from '../support/smtp.ts';
import { capturedLog, describeRecipe, moduleWith } from './recipe.ts';

const eventually = (check) => vi.waitFor(check, { timeout: 10_000 });

function fakeTimers(...toFake) {
  vi.useFakeTimers({ toFake });
  onTestFinished(() => vi.useRealTimers());
}

describeRecipe('Cache or log a method', (cook) => {
  async function site(quote) {
    const { load, boot } = cook();
    const { Rates } = await load('modules/rates/rates.ts');
    const { lines, logger } = capturedLog();
    const config = { serviceManager: { providers: [{ token: 'bank', useValue: { quote } }] } };
    const app = await boot({ modules: ['rates'], logger, config });
    return { rates: app.application.services.get(Rates), lines };
  }

  it('asks the bank once a minute for each currency, and logs every call', async () => {
    fakeTimers('setInterval', 'clearInterval');
    let quotes = 0;
    const { rates, lines } = await site(async () => ++quotes);
    expect([await rates.find('USD'), await rates.find('USD'), await rates.find('CHF')]).toEqual([1, 1, 2]);
    expect(lines).toMatchObject([
      { currency: 'USD', cached: false },
      { currency: 'USD', cached: true },
      { currency: 'CHF', cached: false },
    ]);
    await vi.advanceTimersByTimeAsync(60_000);
    expect(await rates.find('USD')).toBe(3);
  });

  it('does not cache a failure', async () => {
    const { rates } = await site(vi.fn().mockRejectedValueOnce(new Error('Closed')).mockResolvedValue(2));
    await expect(rates.find('USD')).rejects.toThrow('Closed');
    expect(await rates.find('USD')).toBe(2);
  });
});

describeRecipe("Replace one of Belfry's listeners", (cook) => {
  it('names templates in the new way', async () => {
    class ProductController extends AbstractActionController {
      showAction() {}
    }
    const { boot } = cook({ 'view/product/show.eta': 'new', 'view/shop/product/show.eta': 'old' });
    const modules = [moduleWith('shop', { product: ProductController })];
    expect((await (await boot({ modules, configGlobPaths: [] })).get('/product/show')).body).toBe('old');
    expect((await (await boot({ modules })).get('/product/show')).body).toBe('new');
  });
});

describeRecipe('Stream an event to browsers', (cook) => {
  async function site() {
    const { load, boot } = cook();
    const { TickerController } = await load('modules/prices/controllers/ticker-controller.ts');
    const app = await boot({
      modules: [moduleWith('prices', { ticker: TickerController })],
      config: { shutdown: { signals: false } },
    });
    const { application } = app;
    const address = await application.listen({ port: 0, host: '127.0.0.1' });
    return {
      app,
      count: () => application.events.listeners('price.changed').length,
      // In a scope of its own, as another request would.
      change: (params) => application.runInScope(() => application.events.trigger('price.changed', undefined, params)),
      async connect() {
        const [response] = await once(get(`${address}/ticker`, { agent: false }), 'response');
        onTestFinished(() => response.destroy());
        return response.on('error', () => {}).setEncoding('utf8');
      },
    };
  }

  it('sends the event to each client, and detaches when one leaves', async () => {
    const { app, count, change, connect } = await site();
    const clients = [await connect(), await connect()];
    expect(clients[0].headers['content-type']).toBe('text/event-stream');
    const heard = Promise.all(clients.map((client) => once(client, 'data')));
    await change({ sku: 'a\n\nb', cents: 5 });
    expect((await heard).flat()).toEqual(Array(2).fill('data: {"sku":"a\\n\\nb","cents":5}\n\n'));

    expect(count()).toBe(2);
    clients[0].destroy();
    await eventually(() => expect(count()).toBe(1));
    const next = once(clients[1], 'data');
    await change({ sku: 'c', cents: 6 });
    expect(await next).toEqual(['data: {"sku":"c","cents":6}\n\n']);
    await app.close();
    await eventually(() => expect(count()).toBe(0));
    expect(app.errors).toEqual([]);
  });

  it('leaves no listener behind after a HEAD', async () => {
    const { app, count } = await site();
    expect((await app.request('HEAD', '/ticker')).status).toBe(200);
    await eventually(() => expect(count()).toBe(0));
  });

  it('drops a client that does not read', async () => {
    const { count, change, connect } = await site();
    const client = await connect();
    for (let sent = 0; sent < 50; sent++) await change({ sku: 'x'.repeat(100_000), cents: 1 });
    await eventually(() => expect(count()).toBe(0));
    await eventually(() => expect(client.resume().destroyed).toBe(true));
  });
});

describeRecipe('Switch listeners per environment', (cook) => {
  it.each([
    ['staging', 'noindex', 404],
    [undefined, undefined, 200],
  ])('with APP_ENV=%s', async (environment, robots, status) => {
    const { load, boot } = cook({ 'modules/application/module.ts': 'export default {};', 'public/a.txt': 'a' });
    vi.stubEnv('APP_ENV', environment);
    const app = await boot((await load('config/application.ts')).default);
    const response = await app.get('/a.txt');
    expect([response.headers['x-robots-tag'], response.status]).toEqual([robots, status]);
  });
});

describeRecipe('Log and mail runtime errors', (cook) => {
  class ShopController extends AbstractActionController {
    brokenAction() {
      throw new Error('Card 4242 was declined');
    }

    missingAction() {
      throw new HttpError(404);
    }
  }

  async function site() {
    const smtp = await startSmtp();
    onTestFinished(smtp.close);
    const { boot } = cook();
    const { lines, logger } = capturedLog();
    const modules = ['alerts', moduleWith('shop', { shop: ShopController })];
    const app = await boot({ modules, logger }, { mail: { smtpUrl: smtp.url } });
    return { app, smtp, errors: () => lines.filter(({ level }) => level === 50) };
  }

  it('logs every failure, and mails one in ten minutes', async () => {
    fakeTimers('Date');
    const { app, smtp, errors } = await site();
    for (const action of ['missing', 'broken', 'broken']) await app.get(`/shop/${action}`);
    await eventually(() => expect(smtp.messages).not.toHaveLength(0));
    expect(errors().map(({ msg }) => msg)).toEqual(Array(2).fill('Card 4242 was declined'));
    expect(smtp.messages[0].to).toEqual(['operator@example.com']);
    expect(smtp.messages[0].raw).toContain(`Request: ${errors()[0].reqId}`);
    expect(smtp.messages[0].raw).not.toContain('declined');

    vi.setSystemTime(Date.now() + 10 * 60_000);
    app.application.services.get(Loop).nextTick(() => Promise.reject(new Error('In a timer')));
    await eventually(() => expect(smtp.messages.at(-1).raw).toContain('Where: Loop.nextTick'));
    expect(smtp.messages).toHaveLength(2);
  });

  it('only logs it if the mail cannot be sent', async () => {
    const { app, smtp, errors } = await site();
    await smtp.stop();
    expect((await app.get('/shop/broken')).status).toBe(500);
    await eventually(() => expect(errors().at(-1).msg).toContain('ECONNREFUSED'));
    expect(app.errors).toHaveLength(1);
  });
});
