import { once } from 'node:events';
import { get } from 'node:http';
import { AbstractActionController, Application, route } from 'belfry';
import { onTestFinished, vi } from 'vitest';
import { tempFolder } from '../../support/temp-folder.ts';

export const soon = (check) => vi.waitFor(check, { timeout: 15_000, interval: 10 });
export const SAID = { name: 'chat.live', event: 'said', broadcast: { channel: 'rooms/:room', fields: ['text'] } };

/** Starts an application that broadcasts `said` to the open channels `rooms/:room`. `act(work)` runs work in a request. */
export async function liveSite({ modules = [], files = {}, listeners = [SAID], live = {}, ...config } = {}) {
  const works = [];
  class WorkController extends AbstractActionController {
    async indexAction(e) {
      return String(await works[this.params.work](e));
    }
  }
  const [reported, log] = [[], []];
  const app = await Application.init({
    root: tempFolder(files),
    strict: true,
    logger: { level: 'warn', stream: { write: (line) => log.push(JSON.parse(line).msg) } },
    modules: ['belfry/live', ...modules],
    listeners: [...listeners, { event: 'runtime.error', listener: (e) => void reported.push(e.exception) }],
    config: {
      redis: { url: null },
      secrets: 'a secret of the tests that is long enough to be accepted',
      shutdown: { signals: false },
      router: { routes: { work: route.get('/work/:work', WorkController, 'index') } },
      viewManager: { templatePathStack: ['view'] },
      live: { channels: { 'rooms/:room': { guard: () => true } }, ...live },
      ...config,
    },
  });
  onTestFinished(() => app.close());
  const url = await app.listen({ port: 0, host: '127.0.0.1' });
  return {
    app,
    url,
    reported,
    log,
    say: (text, room = 'a') => app.events.trigger('said', undefined, { room, text, secret: 'hidden' }),
    act: (work, headers = {}) => app.inject({ url: `/work/${works.push(work) - 1}`, headers }),
    open: (channel = 'rooms/a', headers = {}) => openStream(url, channel, headers),
  };
}

/** A client that reads server-sent events as the HTML standard says. */
export async function openStream(url, channel, headers = {}) {
  const query = new URLSearchParams([channel].flat().map((name) => ['channel', name]));
  const [response] = await once(get(`${url}/_live?${query}`, { headers, agent: false }), 'response');
  onTestFinished(() => void response.destroy());
  const client = {
    response,
    status: response.statusCode,
    events: [],
    lastId: undefined,
    isEnded: false,
    /** The `text` of each event, or else its name. */
    texts: () => client.events.map(({ event, data }) => JSON.parse(data).text ?? event),
    resume: () => ({ 'last-event-id': client.lastId }),
  };
  let [rest, fields] = ['', []];
  const dispatch = () => {
    const values = (name) => fields.filter(([key]) => key === name).map(([, value]) => value);
    client.lastId = values('id').at(-1) ?? client.lastId;
    if (values('data').length > 0)
      client.events.push({ event: values('event').at(-1), data: values('data').join('\n') });
    fields = [];
  };
  response.setEncoding('utf8').on('error', () => {});
  response.on('close', () => (client.isEnded = true));
  response.on('data', (text) => {
    const lines = (rest + text).split(/\r\n|\r|\n/);
    rest = lines.pop();
    for (const line of lines) {
      if (line === '') dispatch();
      else fields.push(/^([^:]*):? ?(.*)$/s.exec(line).slice(1));
    }
  });
  await Promise.race([once(response, 'data'), once(response, 'close')]);
  return client;
}
