import { SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { AbstractActionController, HttpError, Inspector } from 'belfry';
import { QueueModule } from 'belfry/queue';
import { TelemetryModule } from 'belfry/telemetry';
import { createTestApp } from 'belfry/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startSdk } from './sdk.ts';

const TRACE_ID = '0af7651916cd43dd8448eb211c80319c';

class ShopController extends AbstractActionController {
  async orderAction(e) {
    await new Promise((resolve) => setTimeout(resolve, 2));
    await e.application.events.trigger('order.placed', this, { id: 1 });
    return 'done';
  }
  failAction() {
    throw new TypeError('the password is hunter2');
  }
  refuseAction() {
    throw new HttpError(403);
  }
  hangAction() {
    return new Promise(() => {});
  }
}

async function boot(config = {}, modules = [QueueModule]) {
  const routes = {
    shop: { type: 'segment', options: { route: '/shop/:action', defaults: { controller: ShopController } } },
  };
  const listeners = [
    { event: 'order.placed', name: 'stock.reserve', listener: async () => {} },
    { event: 'order.placed', listener: () => {} },
    ...(modules.length > 0
      ? [
          {
            event: 'order.placed',
            name: 'mail.confirm',
            queued: true,
            listener: () => trace.getTracer('app').startSpan('smtp').end(),
          },
        ]
      : []),
  ];
  const app = await createTestApp({
    logger: false,
    modules: [TelemetryModule, ...modules],
    listeners,
    config: { router: { routes }, ...config },
  });
  onTestFinished(() => app.close());
  return app;
}

describe('belfry/telemetry', () => {
  it("continues the caller's trace in a server span with the standard attributes", async () => {
    const sdk = startSdk();
    const app = await boot();
    await app.get('/shop/order?token=secret', { headers: { traceparent: `00-${TRACE_ID}-b7ad6b7169203331-01` } });
    const span = await sdk.span('GET /shop/:action');
    expect(span.kind).toBe(SpanKind.SERVER);
    expect(span.spanContext().traceId).toBe(TRACE_ID);
    expect(span.attributes).toMatchObject({
      'http.request.method': 'GET',
      'http.route': '/shop/:action',
      'http.response.status_code': 200,
      'url.path': '/shop/order',
      'url.scheme': 'http',
    });
    expect(JSON.stringify(span.attributes)).not.toContain('secret');
  });

  it('nests events and named listeners across awaits, each in its own request', async () => {
    const sdk = startSdk();
    const app = await boot();
    await Promise.all([app.get('/shop/order'), app.get('/shop/order')]);
    const reserves = sdk.all().filter(({ name }) => name === 'listener stock.reserve');
    expect(new Set(reserves.map((span) => span.spanContext().traceId)).size).toBe(2);
    expect(sdk.ancestry(reserves[0])).toEqual([
      'GET /shop/:action',
      'event dispatch',
      'listener belfry.dispatch',
      'event dispatch',
      'listener belfry.action',
      'event order.placed',
      'listener stock.reserve',
    ]);
    expect(sdk.ancestry(await sdk.span('listener belfry.send'))).toEqual([
      'GET /shop/:action',
      'event finish',
      'listener belfry.send',
    ]);
    expect(sdk.all().map(({ name }) => name)).not.toContain('listener (anonymous)');
  });

  it('continues the trace into a queued job', async () => {
    const sdk = startSdk();
    const app = await boot();
    await app.get('/shop/order');
    expect((await sdk.span('process mail.confirm')).kind).toBe(SpanKind.CONSUMER);
    const path = sdk.ancestry(await sdk.span('smtp'));
    expect(path[0]).toBe('GET /shop/:action');
    expect(path.slice(-4)).toEqual(['listener mail.confirm', 'create mail.confirm', 'process mail.confirm', 'smtp']);
  });

  it('marks a failure without its message, and a refusal not at all', async () => {
    const sdk = startSdk();
    const app = await boot();
    await app.get('/shop/fail');
    expect(await sdk.span('listener belfry.action')).toMatchObject({
      status: { code: SpanStatusCode.ERROR },
      attributes: { 'error.type': 'TypeError' },
    });
    expect((await sdk.span('GET /shop/:action')).attributes['error.type']).toBe('500');
    expect(
      JSON.stringify(sdk.all().map(({ attributes, status, events }) => [attributes, status, events])),
    ).not.toContain('hunter2');
    await app.get('/shop/refuse');
    expect((await sdk.span('listener belfry.action')).status.code).toBe(SpanStatusCode.UNSET);
    expect((await sdk.span('GET /shop/:action')).status.code).toBe(SpanStatusCode.UNSET);
  });

  it('keeps the error phases of a request that timed out in its trace', async () => {
    const sdk = startSdk();
    const app = await boot({ limits: { requestMs: 20 } });
    expect((await app.get('/shop/hang')).status).toBe(503);
    expect(sdk.ancestry(await sdk.span('event dispatch.error'))).toEqual(['GET /shop/:action', 'event dispatch.error']);
  });

  it('records the duration under attributes that no client chooses', async () => {
    const sdk = startSdk();
    const app = await boot();
    for (const url of ['/shop/order', '/shop/order?x', '/a', '/b', '/%zz']) await app.get(url);
    await app.request('PURGE', '/c');
    const [metric] = (await sdk.reader.collect()).resourceMetrics.scopeMetrics[0].metrics;
    expect(metric.descriptor).toMatchObject({ name: 'http.server.request.duration', unit: 's' });
    const series = metric.dataPoints.map(({ attributes: a, value }) => [
      a['http.request.method'],
      a['http.route'],
      a['http.response.status_code'],
      value.count,
    ]);
    expect(series).toEqual([
      ['GET', '/shop/:action', 200, 2],
      ['GET', undefined, 404, 2],
      ['GET', undefined, 400, 1],
      ['_OTHER', undefined, 405, 1],
    ]);
  });

  it('attaches nothing where it is switched off, or no SDK has been started', async () => {
    const withoutSdk = await boot({}, []);
    const sdk = startSdk();
    const switchedOff = await boot({ telemetry: { enabled: false } }, []);
    for (const app of [withoutSdk, switchedOff]) {
      expect((await app.get('/shop/order')).body).toBe('done');
      expect(JSON.stringify(app.application.services.get(Inspector).listeners())).not.toContain('belfry.telemetry.');
    }
    expect(sdk.all()).toEqual([]);
  });
});
