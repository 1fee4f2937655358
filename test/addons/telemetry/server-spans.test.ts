import { once } from 'node:events';
import { createRequire } from 'node:module';
import { connect } from 'node:net';
import { metrics, SpanKind, trace } from '@opentelemetry/api';
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { AbstractActionController, Application } from 'belfry';
import Fastify from 'fastify';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startSdk } from './sdk.ts';

const traceparent = (digit) => ({ traceparent: `00-${digit.repeat(32)}-${'b'.repeat(16)}-01` });
const get = async (url, headers) => (await fetch(url, { headers })).text();
const listen = (server) => server.listen({ port: 0, host: '127.0.0.1' });

async function boot(action = () => 'a bell', config = {}) {
  class PageController extends AbstractActionController {
    indexAction(e) {
      return action(e);
    }
  }
  const page = (route) => ({
    type: 'segment',
    options: { route, defaults: { controller: PageController, action: 'index' } },
  });
  const routes = { home: page('/'), product: page('/products/:id') };
  const app = await Application.init({
    modules: ['belfry/telemetry'],
    logger: false,
    config: { router: { routes }, shutdown: { signals: false }, ...config },
  });
  onTestFinished(() => app.close());
  return app;
}

function observe() {
  const sdk = startSdk();
  const serverSpans = () => sdk.all().filter(({ kind }) => kind === SpanKind.SERVER);
  return {
    ...sdk,
    serverSpans: (count) => vi.waitFor(() => (expect(serverSpans()).toHaveLength(count), serverSpans()), 10_000),
    series: async () =>
      (await sdk.reader.collect()).resourceMetrics.scopeMetrics
        .flatMap((scope) => scope.metrics)
        .filter(({ descriptor }) => descriptor.name === 'http.server.request.duration')
        .flatMap(({ dataPoints }) =>
          dataPoints.map(({ attributes, value }) => [attributes['http.route'], value.count]),
        ),
  };
}

describe("beside OpenTelemetry's HTTP instrumentation", () => {
  let instrumentation;
  function instrument(config = {}) {
    const sdk = observe();
    // Its hook on `require` works only for the first instance in a process.
    instrumentation ??= new HttpInstrumentation();
    instrumentation.setConfig(config);
    instrumentation.setTracerProvider(trace.getTracerProvider());
    instrumentation.setMeterProvider(metrics.getMeterProvider());
    instrumentation.enable();
    createRequire(import.meta.url)('node:http');
    onTestFinished(() => instrumentation.disable());
    return sdk;
  }

  it('a request has one server span with its route, and is counted once', async () => {
    const sdk = instrument();
    const origin = await listen(await boot());
    await get(`${origin}/products/7`, traceparent('1'));
    await get(`${origin}/unknown`);
    const [span] = await sdk.serverSpans(2);
    expect(span).toMatchObject({
      name: 'GET /products/:id',
      instrumentationScope: { name: '@opentelemetry/instrumentation-http' },
      attributes: { 'http.route': '/products/:id', 'belfry.request.id': expect.any(String) },
    });
    expect(await sdk.series()).toEqual([
      ['/products/:id', 1],
      [undefined, 1],
    ]);
  });

  it('a request keeps its route if its client disconnects', async () => {
    const sdk = instrument();
    const { port } = new URL(await listen(await boot((e) => (socket.destroy(), once(e.request.signal, 'abort')))));
    const socket = connect(port, '127.0.0.1');
    socket.write('GET /products/7 HTTP/1.1\r\nHost: shop\r\n\r\n');
    expect(await sdk.serverSpans(1)).toMatchObject([{ name: 'GET /products/:id' }]);
    expect(await sdk.series()).toEqual([['/products/:id', 1]]);
  });

  it('an injected request does not rename the request that made it', async () => {
    const sdk = instrument();
    const app = await boot(async (e) => (e.request.path === '/' ? (await app.inject('/products/7')).body : 'a bell'));
    await get(await listen(app));
    expect(await sdk.serverSpans(1)).toMatchObject([{ name: 'GET /' }]);
    expect((await sdk.series()).map(String).toSorted()).toEqual(['/,1', '/products/:id,1']);
  });

  it('an unsampled request is counted once, and an ignored one not at all', async () => {
    const sdk = instrument({ ignoreIncomingRequestHook: ({ url }) => url === '/' });
    const origin = await listen(await boot());
    await get(origin);
    await get(`${origin}/products/1`, { traceparent: traceparent('1').traceparent.replace(/01$/, '00') });
    await get(`${origin}/products/2`);
    await sdk.serverSpans(1);
    expect(await sdk.series()).toEqual([['/products/:id', 2]]);
  });
});

describe('the server span', () => {
  it.each(['own', 'host'])('continues its own trace if the %s server started inside a span', async (server) => {
    const sdk = observe();
    const app = await boot();
    const host = Fastify().register(app.plugin);
    onTestFinished(() => host.close());
    await host.ready();
    const origin = await trace
      .getTracer('shop')
      .startActiveSpan('startup', () => listen(server === 'own' ? app : host));
    for (const headers of [traceparent('1'), traceparent('2'), {}]) await get(origin, headers);
    const spans = await sdk.serverSpans(3);
    expect(spans.map((span) => span.parentSpanContext?.traceId)).toEqual(['1'.repeat(32), '2'.repeat(32), undefined]);
  });

  it('is left to a host that starts a span for each request', async () => {
    const sdk = observe();
    const host = Fastify().addHook('onRequest', (_request, reply, done) =>
      trace.getTracer('host').startActiveSpan('host', { kind: SpanKind.SERVER }, (span) => {
        reply.raw.once('close', () => span.end());
        done();
      }),
    );
    onTestFinished(() => host.close());
    await get(await listen(host.register((await boot()).plugin)));
    await sdk.serverSpans(1);
    expect(sdk.ancestry(await sdk.span('GET /'))).toEqual(['host', 'GET /']);
  });

  it("has the mount prefix in its route, without the client's values", async () => {
    const sdk = observe();
    const host = Fastify();
    onTestFinished(() => host.close());
    const plugins = [async (fastify) => void fastify.get('/ping/:n', () => 'pong')];
    for (const prefix of ['/shop', '/admin/', '/t/:tenant'])
      await host.register((await boot(undefined, { http: { plugins } })).plugin, { prefix });
    const origin = await listen(host);
    const routes = {
      '/shop/products/7': '/shop/products/:id',
      '/admin/products/7': '/admin/products/:id',
      '/t/ada/products/7': '/t/:tenant/products/:id',
      '/shop': '/shop',
      '/shop/ping/1': '/shop/ping/:n',
      '/shop/unknown': undefined,
    };
    for (const path of Object.keys(routes)) await get(origin + path);
    expect((await sdk.serverSpans(6)).map(({ attributes }) => attributes['http.route'])).toEqual(Object.values(routes));
    expect(await sdk.series()).toEqual(Object.values(routes).map((route) => [route, 1]));
  });
});
