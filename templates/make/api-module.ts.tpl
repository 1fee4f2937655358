import { type Config, type Module, route } from 'belfry';
import { IndexController } from './controllers/index-controller.ts';

export default class {{className}} implements Module {
  readonly name = '{{module}}';

  getConfig(): Config {
    return {
      router: {
        routes: {
          {{route}}: route.get('{{page}}', IndexController, 'index'),
        },
      },
    };
  }
}
