import { AbstractActionController, Application, inject, injectable } from 'belfry';
import { container, delay, injectAll, Lifecycle, registry, scoped, singleton } from 'tsyringe';
import { expect, it, onTestFinished } from 'vitest';
import { checkServices } from '../../src/inspection/checks/services.ts';
import { partsOf } from '../../src/mvc/internal.ts';

async function boot(providers = [], config = {}) {
  const app = await Application.init({ logger: false, config: { serviceManager: { providers }, ...config } });
  onTestFinished(() => app.close());
  return app;
}

/** Two requests ask twice each. */
async function lifetimeOf(app, token) {
  const ask = () => app.runInScope((services) => [services.get(token), services.get(token)]);
  return { 1: 'singleton', 2: 'request', 4: 'transient' }[new Set([...(await ask()), ...(await ask())]).size];
}

@scoped(Lifecycle.ContainerScoped)
class Cart {
  items = [];
}
@singleton()
class Catalogue {}

it.each([
  [Lifecycle.Singleton, 'singleton'],
  [Lifecycle.ContainerScoped, 'request'],
  [Lifecycle.ResolutionScoped, 'transient'],
  [Lifecycle.Transient, 'transient'],
])('gives the lifecycle %s the lifetime %s, with or without a provider', async (lifecycle, lifetime) => {
  @scoped(lifecycle)
  class Service {}
  class Subclass extends Service {}
  for (const providers of [
    [],
    [Service],
    [{ token: Service, useFactory: () => new Service() }],
    [{ token: Service, useClass: Subclass }],
  ]) {
    const app = await boot(providers);
    expect(app.services.has(Service)).toBe(true);
    expect(await lifetimeOf(app, Service)).toBe(lifetime);
  }
  expect(await lifetimeOf(await boot([Subclass]), Subclass)).toBe(lifetime);
  expect((await boot()).services.has(Subclass)).toBe(false);
});

it("lets a provider's lifetime win", async () => {
  expect(await lifetimeOf(await boot([{ token: Catalogue, lifetime: 'request' }]), Catalogue)).toBe('request');
});

it('provides a class under the token of @scoped', async () => {
  @scoped(Lifecycle.ContainerScoped, 'basket')
  class Basket {}
  expect(await lifetimeOf(await boot(), 'basket')).toBe('request');
  expect(await lifetimeOf(await boot([Basket]), Basket)).toBe('request');
});

it('shares no instance between applications', async () => {
  expect((await boot()).services.get(Catalogue)).not.toBe((await boot()).services.get(Catalogue));
});

it('shares a ResolutionScoped instance within one resolution, but not with a singleton', async () => {
  @scoped(Lifecycle.ResolutionScoped)
  class Unit {}
  @singleton()
  class Keeper {
    constructor(@inject(Unit) readonly unit) {}
  }
  @scoped(Lifecycle.ResolutionScoped)
  class Work {
    constructor(
      @inject(Unit) readonly first,
      @inject(Keeper) readonly keeper,
      @inject(Unit) readonly second,
    ) {}
  }
  const [one, two] = await (await boot()).runInScope((services) => [services.get(Work), services.get(Work)]);
  expect(one.first).toBe(one.second);
  expect(new Set([one.first, two.first, one.keeper.unit]).size).toBe(3);
});

it("gives a listener and a controller the request's cart", async () => {
  @scoped(Lifecycle.ContainerScoped)
  class Filler {
    constructor(@inject(Cart) readonly cart) {}
    handle(e) {
      this.cart.items.push(e.request.query.add);
    }
  }
  @singleton()
  class CartController extends AbstractActionController {
    constructor(@inject(Cart) readonly cart) {
      super();
    }
    indexAction() {
      return this.cart.items;
    }
  }
  const app = await boot([], {
    listeners: [{ event: 'route', listener: Filler }],
    router: {
      routes: { home: { type: 'literal', options: { route: '/', defaults: { controller: CartController } } } },
    },
  });
  expect((await app.inject('/?add=bell')).json()).toEqual(['bell']);
  expect((await app.inject('/?add=rope')).json()).toEqual(['rope']);
});

it('refuses a singleton that would keep a cart, and the check finds it', async () => {
  @singleton()
  class Till {
    constructor(@inject(Cart) readonly cart) {}
  }
  @injectable()
  class Shop {
    constructor(@inject(Till) readonly till) {}
  }
  @singleton()
  class LazyTill {
    constructor(@inject(delay(() => Cart)) readonly cart) {}
  }
  const app = await boot([Shop]);
  expect(checkServices(partsOf(app))).toEqual([expect.stringContaining('Till -> Cart')]);
  const captive = { code: 'BELFRY_CAPTIVE_SERVICE' };
  await expect(app.runInScope((services) => services.get(Till))).rejects.toMatchObject(captive);
  await expect(app.runInScope((services) => services.get(LazyTill).cart.items)).rejects.toMatchObject(captive);
});

it('says what is not supported', async () => {
  container.register('vat', { useValue: 19 });
  @registry([{ token: 'clock', useFactory: () => 0 }])
  @singleton()
  class Plugins {
    constructor(@injectAll('plugin') readonly all) {}
  }
  const { services } = await boot();
  expect(() => services.get('vat')).toThrow("registered in tsyringe's container");
  expect(() => services.get('clock')).toThrow("registered in tsyringe's container");
  expect(() => services.get(Plugins)).toThrow('@injectAll()');
});
