import { type Config, type Module, route } from 'belfry';
import { IndexController } from './controllers/index-controller.ts';

export default class ApplicationModule implements Module {
  readonly name = 'application';

  getConfig(): Config {
    return {
      router: {
        routes: {
          home: route.get('/', IndexController, 'index'),
        },
      },
    };
  }
}
