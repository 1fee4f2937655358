import { join } from 'node:path';
import { AbstractActionController, type Config, injectable, JsonModel, type Module, type MvcEvent } from 'belfry';
import { API_KEY, Products } from './catalogue.ts';

@injectable()
export class ProductController extends AbstractActionController {
  constructor(private readonly products: Products) {
    super();
  }

  async showAction(): Promise<JsonModel> {
    return new JsonModel(await this.products.find(this.params.id as string));
  }

  async listAction(): Promise<object> {
    return { products: await this.products.list() };
  }
}

export function hasApiKey(e: MvcEvent): boolean {
  return e.request.headers['x-api-key'] === API_KEY;
}

export function shopModule(lifetime: 'singleton' | 'request'): Module {
  const config: Config = {
    router: {
      routes: {
        list: {
          type: 'literal',
          options: { route: '/products', defaults: { controller: ProductController, action: 'list' } },
        },
        show: {
          type: 'segment',
          options: { route: '/products/:id', defaults: { controller: ProductController, action: 'show' } },
        },
      },
    },
    serviceManager: { providers: [{ token: Products, lifetime }] },
    viewManager: { templatePathStack: [join(import.meta.dirname, '../servers/views/belfry')] },
    listeners: [{ target: AbstractActionController, guard: hasApiKey, priority: 100 }],
  };
  return { name: 'shop', getConfig: () => config };
}
