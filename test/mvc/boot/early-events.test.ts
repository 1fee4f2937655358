import { Application, EventManagerAware, listen } from 'belfry';
import { expect, it } from 'vitest';
import { boot, bootError, shop } from './booting.ts';

class Search extends EventManagerAware {}

const withSearch = (listeners, providers = [], members = {}) => {
  async function connect(services) {
    const search = new Search();
    await search.events.trigger('connected', search, { at: 1 });
    search.events.triggerSync('connected', search, { at: 2 });
    await services.get(Application).events.trigger('search.ready', undefined, { at: 3 });
    return search;
  }
  const serviceManager = { providers: [{ token: Search, useFactory: connect }, ...providers] };
  return { modules: [shop({ listeners, serviceManager }, members)] };
};

it('gives each event of an async factory to every kind of configured listener once, before bootstrap', async () => {
  const heard = [];
  const hear = (who) => (e) => void heard.push(`${who} ${e.params.at}`);
  class Indexer {
    static inject = [Search];
    @listen('connected', { target: Search })
    index(e) {
      hear('service')(e);
    }
  }
  const listeners = [
    { target: Search, event: 'connected', listener: hear('entry') },
    { attach: (events) => events.attach('search.ready', hear('aggregate')) },
  ];
  const init = (manager) => manager.events.shared.attach(Search, 'connected', hear('init'));
  await boot(withSearch(listeners, [Indexer], { init, onBootstrap: () => void heard.push('bootstrap') }));
  expect(heard.join()).toBe('init 1,init 2,entry 1,service 1,entry 2,service 2,aggregate 3,bootstrap');
});

it('fails the boot if such a listener throws', async () => {
  const listeners = [{ event: 'search.ready', listener: () => Promise.reject(new Error('No index.')) }];
  expect((await bootError(withSearch(listeners))).message).toBe('No index.');
});
