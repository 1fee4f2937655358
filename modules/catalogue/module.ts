import { join } from 'node:path';
import { type Config, type Module, route } from 'belfry';
import { LiveModule } from 'belfry/live';
import { migrations } from './migrations.ts';
import { ProductAdminController } from './controllers/product-admin-controller.ts';
import { ProductApiController } from './controllers/product-api-controller.ts';
import { ProductController } from './controllers/product-controller.ts';
import { Products, StockChanged } from './services/products.ts';

const routes = {
  products: route.get('/products', ProductController, 'index'),
  product: route.get('/products/:id', ProductController, 'show'),
  'api-products': route.rest('/api/products', ProductApiController),
  'admin-products': route.resource('/admin/products', ProductAdminController, {
    only: ['index', 'new', 'edit'],
    // A GET asks for confirmation, so this route is a form.
    childRoutes: { delete: route.form('/:id/delete', ProductAdminController, 'delete') },
  }),
};

/** The products: as pages, as a JSON resource, and as the admin's forms. */
export default class CatalogueModule implements Module {
  readonly name = 'catalogue';
  readonly dependencies = ['belfry/api', 'belfry/auth', 'belfry/db', 'belfry/input', LiveModule, 'account', 'site'];
  readonly triggers = { 'product.stockChanged': StockChanged };

  getConfig(): Config {
    return {
      router: { routes },
      auth: { resources: { 'products.manage': 'admin' } },
      serviceManager: { providers: [Products] },
      listeners: [
        {
          name: 'catalogue.live-stock',
          event: 'product.stockChanged',
          broadcast: { channel: 'products/:productId', fields: ['stock'] },
        },
      ],
      live: { channels: { 'products/:productId': { guard: () => true } } },
      db: { migrations: { catalogue: migrations } },
      i18n: { paths: [join(import.meta.dirname, 'locales')] },
      viewManager: { templatePathStack: [join(import.meta.dirname, 'view')] },
    };
  }
}
