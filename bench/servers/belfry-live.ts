import { Application } from 'belfry';
import { LiveModule } from 'belfry/live';
import { LOOPBACK, reportTo } from './report.ts';

declare module 'belfry' {
  interface ApplicationEvents {
    'news.published': { text: string };
  }
}

const app = await Application.init({
  modules: [LiveModule, 'belfry/session', 'belfry/security'],
  listeners: [
    { event: 'news.published', broadcast: { channel: 'news', fields: ['text'] } },
    {
      event: 'route',
      priority: 2,
      listener: async ({ application, request, response }) => {
        if (request.path !== '/publish') return undefined;
        await application.events.trigger('news.published', undefined, { text: 'The bells ring at noon.' });
        return response;
      },
    },
  ],
  config: { session: { store: 'memory' }, live: { channels: { news: { guard: () => true } } } },
});
reportTo(await app.listen(LOOPBACK));
