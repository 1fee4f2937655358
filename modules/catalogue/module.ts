import { join } from 'node:path';
import { type Config, JsonStrategy, type Module, type Routes } from 'belfry';
import { migrations } from './migrations.ts';
import { ProductAdminController } from './controllers/product-admin-controller.ts';
import { ProductApiController } from './controllers/product-api-controller.ts';
import { ProductController } from './controllers/product-controller.ts';
import { Products } from './services/products.ts';

const routes: Routes = {
  products: { type: 'literal', options: { route: '/products', defaults: { controller: ProductController } } },
  product: {
    type: 'segment',
    options: { route: '/products/:id', defaults: { controller: ProductController, action: 'show' } },
  },
  'api-products': {
    type: 'segment',
    options: { route: '/api/products[/:id]', defaults: { controller: ProductApiController } },
  },
  'admin-products': {
    type: 'literal',
    options: { route: '/admin/products', defaults: { controller: ProductAdminController } },
    mayTerminate: true,
    childRoutes: {
      new: { type: 'literal', options: { route: '/new', defaults: { action: 'new' } } },
      edit: { type: 'segment', options: { route: '/:id/edit', defaults: { action: 'edit' } } },
      delete: { type: 'segment', options: { route: '/:id/delete', defaults: { action: 'delete' } } },
    },
  },
};

/** The products: as pages, as a JSON resource, and as the admin's forms. */
export default class CatalogueModule implements Module {
  readonly name = 'catalogue';
  readonly dependencies = ['belfry/auth', 'belfry/db', 'belfry/input', 'account', 'site'];

  getConfig(): Config {
    return {
      router: { routes },
      auth: { resources: { 'products.manage': 'admin' } },
      serviceManager: { providers: [Products] },
      listeners: [
        // This runs before the guard, so that the guard's refusals are JSON too, whatever the Accept header says.
        {
          target: ProductApiController,
          event: 'dispatch',
          listener: JsonStrategy,
          name: 'catalogue.always-json',
          before: 'belfry.auth.guard',
        },
      ],
      db: { migrations: { catalogue: migrations } },
      viewManager: { templatePathStack: [join(import.meta.dirname, 'view')] },
    };
  }
}
