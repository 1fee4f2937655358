import { join } from 'node:path';
import { type Config, type Module, route } from 'belfry';
import { IndexController } from './controllers/index-controller.ts';

declare module 'belfry' {
  interface Config {
    site?: { name?: string };
  }
}

/** The home page, and the layout and error pages that every module shares. */
export default class ApplicationModule implements Module {
  readonly name = 'application';
  readonly configShape = { site: { name: 'string' } } as const;

  getConfig(): Config {
    return {
      router: {
        routes: {
          home: route.get('/', IndexController, 'index'),
        },
      },
      viewManager: {
        templatePathStack: [join(import.meta.dirname, 'view')],
        helpers: { site: { useFactory: (services) => services.get<Config>('config').site ?? {} } },
      },
    };
  }
}
