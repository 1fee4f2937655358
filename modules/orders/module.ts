import { join } from 'node:path';
import { type Config, HttpError, type Module, route, type ServiceManager } from 'belfry';
import { CartController } from './controllers/cart-controller.ts';
import { Cart } from './services/cart.ts';
import { CheckoutController } from './controllers/checkout-controller.ts';
import { CheckoutGuard } from './listeners/checkout-guard.ts';
import { migrations } from './migrations.ts';
import { OrderPlaced } from './order.ts';
import { OrderController } from './controllers/order-controller.ts';
import { OrderHistory } from './listeners/order-history.ts';
import { Orders } from './services/orders.ts';

const routes = {
  cart: route.get('/cart', CartController, 'index'),
  'cart/add/post': route.post('/cart/add', CartController, 'add'),
  'cart/update/post': route.post('/cart/update', CartController, 'update'),
  checkout: route.form('/checkout', CheckoutController, 'index'),
  order: route.get('/orders/:id', OrderController, 'show'),
};

/** The cart, the checkout and past orders. */
export default class OrdersModule implements Module {
  readonly name = 'orders';
  readonly dependencies = ['belfry/db', 'belfry/input', 'belfry/session', 'account', 'catalogue', 'site'];
  readonly triggers = { 'order.placed': OrderPlaced };

  getConfig(): Config {
    return {
      router: { routes },
      session: { containers: ['cart', 'checkout'] },
      serviceManager: {
        providers: [
          Orders,
          { token: Cart, lifetime: 'request' },
          { token: CheckoutGuard, lifetime: 'request' },
          { token: OrderHistory, lifetime: 'request' },
        ],
      },
      listeners: [
        OrderHistory,
        {
          target: CheckoutController,
          guard: CheckoutGuard,
          method: 'check',
          name: 'orders.require-cart',
          after: 'belfry.auth.guard',
        },
      ],
      db: { migrations: { orders: migrations } },
      i18n: { paths: [join(import.meta.dirname, 'locales')] },
      viewManager: {
        templatePathStack: [join(import.meta.dirname, 'view')],
        helpers: { cartCount: { useFactory: (services) => () => cartCount(services) } },
      },
    };
  }
}

/** The layout shows the cart count on every page, so this must not throw when the session store is down. */
async function cartCount(services: ServiceManager): Promise<number> {
  try {
    return await services.get(Cart).count();
  } catch (error) {
    if (error instanceof HttpError && error.status === 503) return 0;
    throw error;
  }
}
