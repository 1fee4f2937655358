import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { FastifyInstance } from 'fastify';
import { expect, it, onTestFinished } from 'vitest';
import { AbstractRestfulController, Application, type Config, route } from '../../src/index.ts';

class EchoController extends AbstractRestfulController {
  override async create(data: unknown) {
    await finished(this.request.raw);
    return { data };
  }
}

async function echo(extend: (fastify: FastifyInstance) => void, type = 'application/json'): Promise<unknown> {
  const plugin = Object.assign(async (fastify: FastifyInstance) => extend(fastify), {
    [Symbol.for('skip-override')]: true,
  });
  const config: Config = {
    router: { routes: { echo: route.rest('/echo', EchoController) } },
    http: { plugins: [plugin] },
  };
  const app = await Application.init({ modules: [{ name: 'echo', getConfig: () => config }] });
  onTestFinished(() => app.close());
  const address = await app.listen({ host: '127.0.0.1' });
  const headers = { 'content-type': type, accept: 'application/json' };
  return (await fetch(`${address}/echo`, { method: 'POST', headers, body: '[1]' })).json();
}

it('lets an action wait for the end of a body that has been parsed', async () => {
  expect(await echo(() => {})).toEqual({ data: [1] });
});

it('gives a real stream to a preParsing hook that a plugin adds to the route', async () => {
  const seen: boolean[] = [];
  await echo((fastify) =>
    fastify.addHook('onRoute', (options) => {
      options.preParsing = [
        ...[options.preParsing ?? []].flat(),
        async (_request, _reply, payload) => void seen.push(payload instanceof Readable),
      ];
    }),
  );
  expect(seen).toEqual([true]);
});

it("gives a real stream to a plugin's parser for a type with a charset", async () => {
  const type = 'application/json; charset=utf-8';
  const answer = await echo(
    (fastify) =>
      fastify.addContentTypeParser(type, (_request, payload, done) => {
        void payload.toArray().then((chunks) => done(null, chunks.join('')));
      }),
    type,
  );
  expect(answer).toEqual({ data: '[1]' });
});
