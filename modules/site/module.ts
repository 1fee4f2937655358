import { join } from 'node:path';
import { type Config, type Module, route } from 'belfry';
import { formatDate, formatMoney } from './formats.ts';
import { HomeController } from './controllers/home-controller.ts';

/** The layout, the home and error pages, and what the other modules' templates and forms share. */
export default class SiteModule implements Module {
  readonly name = 'site';
  readonly dependencies = ['belfry/auth', 'belfry/security'];

  getConfig(): Config {
    return {
      router: { routes: { home: route.get('/', HomeController, 'index') } },
      viewManager: {
        templatePathStack: [join(import.meta.dirname, 'view')],
        helpers: { money: formatMoney, date: formatDate },
      },
    };
  }
}
