import { Readable } from 'node:stream';
import { AbstractActionController, AbstractController, AbstractRestfulController, HttpError, ViewModel } from 'belfry';
import plugin from 'fastify-plugin';
import { describe, expect, it } from 'vitest';
import { gate, rawRequest, site } from '../site.ts';

const later = () => new Promise((resolve) => setImmediate(resolve));

describe.each(Object.entries({ AbstractController, AbstractActionController, AbstractRestfulController }))(
  'before an %s',
  (_name, Base) => {
    it.each([
      ['send()', (reply) => void reply.code(403).send('no'), 403],
      ['send() of a stream', (reply) => void reply.code(403).send(Readable.from(['no'])), 403],
      ['send() with 200', (reply) => void reply.send('cached'), 200],
      ['redirect()', (reply) => void reply.redirect('/login'), 302],
      ['code() alone', (reply) => void reply.code(403), 403],
      ['the raw response', (reply) => void reply.hijack().raw.writeHead(401).end(), 401],
    ])("%s on Fastify's reply is an answer", async (_, refuse, status) => {
      const seen = [];
      class Secret extends Base {
        onDispatch(e) {
          return Base === AbstractController ? this.indexAction() : super.onDispatch(e);
        }
        indexAction() {
          seen.push('action');
        }
      }
      for (const place of [{ event: 'route' }, { event: 'dispatch' }, { event: 'dispatch', target: Secret }]) {
        const { get, reported } = await site({
          controllers: { secret: Secret },
          http: { plugins: [plugin(async (fastify) => void fastify.addHook('onSend', async () => later()))] },
          listeners: [
            { ...place, listener: (e) => refuse(e.request.fastify.reply) },
            { event: 'finish', listener: (e) => void seen.push(e.response.status) },
          ],
        });
        expect([(await get('/secret/index')).statusCode, seen.splice(0), reported]).toEqual([status, [status], []]);
      }
    });
  },
);

describe('a custom onDispatch', () => {
  async function answers(onDispatch) {
    class Page extends AbstractActionController {
      onDispatch(e) {
        return onDispatch(() => super.onDispatch(e), e);
      }
      async slowAction() {
        return later().then(() => 'slow');
      }
      async goneAction() {
        throw new HttpError(410);
      }
    }
    const { get } = await site({ controllers: { page: Page } });
    return [(await get('/page/slow')).body, (await get('/page/gone')).statusCode];
  }

  it.each([
    (run) => void run(),
    async (run) => {
      await later();
      void run();
    },
    async (run) => {
      void run();
      await later();
      await later();
    },
    async (run) => {
      await run();
    },
  ])("answers with the action's outcome though it does not return it: %s", async (onDispatch) => {
    expect(await answers(onDispatch)).toEqual(['slow', 410]);
  });

  it('can handle the failure itself', async () => {
    const handling = async (run, e) => {
      await run().catch(() => (e.result = 'handled'));
    };
    expect(await answers(handling)).toEqual(['slow', 200]);
  });

  it('can answer without waiting for the action', async () => {
    expect((await answers((run) => Promise.race([run(), Promise.resolve('first')])))[0]).toBe('first');
  });
});

it('names the fault where a listener returns the layout', async () => {
  const { get, reported } = await site({
    actions: { page: () => 'page' },
    listeners: [{ event: 'dispatch', listener: (e) => (e.viewModel = new ViewModel()) }],
  });
  expect([(await get('/index/page')).statusCode, reported[0].code]).toEqual([500, 'BELFRY_VIEW_MODEL_CYCLE']);
});

it.each([
  ['GET', []],
  ['HEAD', []],
  ['POST', ['action']],
])('for a client that has left, a %s runs %j', async (method, expected) => {
  const [waiting, finished] = [gate(), gate()];
  const ran = [];
  const untilGone = (e) => (
    waiting.open(),
    new Promise((resolve) => e.request.raw.socket.once('close', () => resolve()))
  );
  const { listen, reported } = await site({
    actions: { report: () => (ran.push('action'), 'ok') },
    listeners: [
      { event: 'dispatch', listener: untilGone },
      { event: 'finish', listener: () => finished.open() },
    ],
  });
  const { socket } = rawRequest(await listen(), `${method} /index/report HTTP/1.1\r\nHost: localhost\r\n\r\n`);
  await waiting.opened;
  socket.destroy();
  await finished.opened;
  expect([ran, reported]).toEqual([expected, []]);
});
