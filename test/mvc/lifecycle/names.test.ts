import { AbstractActionController, AbstractController, Inspector, MvcEvent, Priority, route } from 'belfry';
import { UserProvider } from 'belfry/auth';
import { createTestApp } from 'belfry/testing';
import { expect, it, onTestFinished } from 'vitest';
import { LIFECYCLE_EVENTS } from '../../../src/mvc/internal.ts';
import { boot } from '../boot/booting.ts';

class PageController extends AbstractActionController {
  outerAction() {
    return this.forward(PageController, { action: 'inner' });
  }
  innerAction() {
    return `${this.request.method} ${JSON.stringify(this.request.body)}`;
  }
}

it('has a constant for each lifecycle event', () => {
  for (const name of LIFECYCLE_EVENTS) expect(MvcEvent[`EVENT_${name.toUpperCase().replace('.', '_')}`]).toBe(name);
});

it('tells a forward from the first dispatch', async () => {
  const seen = [];
  const app = await boot({
    config: { router: { routes: { page: route.get('/', PageController, 'outer') } } },
    listeners: [
      { target: PageController, event: MvcEvent.EVENT_DISPATCH, listener: (e) => void seen.push(e.isForward) },
    ],
  });
  await app.inject('/');
  expect(seen).toEqual([false, true]);
});

it.each(['put', 'patch', 'delete'])('sends %s from the test client', async (method) => {
  const app = await createTestApp({
    config: { router: { routes: { a: route[method]('/', PageController, 'inner') } } },
  });
  onTestFinished(() => app.close());
  expect((await app[method]('/', { json: { a: 1 } })).body).toBe(`${method.toUpperCase()} {"a":1}`);
});

it.each([
  ['BEFORE_HEALTH_CHECKS', 'route', 'belfry.http-method', 'belfry.health'],
  ['BEFORE_PUBLIC_FILES', 'route', 'belfry.health', 'belfry.public-files'],
  ['BEFORE_GUARDS', 'dispatch', undefined, 'belfry.auth.guard'],
  ['EARLY', 'dispatch', 'belfry.auth.guard', 'belfry.security.csrf'],
  ['AFTER_ACTION', 'dispatch', 'belfry.action', 'belfry.create-view-model'],
  ['TEMPLATE', 'dispatch', 'belfry.inject-template', 'belfry.inject-view-model'],
  ['BEFORE_LAYOUT', 'dispatch', 'belfry.inject-template', 'belfry.inject-view-model'],
  ['BEFORE_LAYOUT', 'dispatch.error', 'belfry.error-page', 'belfry.inject-view-model'],
  ['AFTER_RENDER', 'render', 'belfry.render', undefined],
  ['AFTER_SEND', 'finish', 'belfry.send', undefined],
])('places Priority.%s on %s between %s and %s', async (key, event, earlier, later) => {
  const target = event === 'dispatch' ? { target: AbstractController } : {};
  const app = await createTestApp({
    modules: ['belfry/auth', 'belfry/security'],
    config: {
      router: { routes: { page: route.get('/', PageController, 'inner') } },
      serviceManager: { providers: [{ token: UserProvider, useValue: { findById() {} } }] },
    },
    listeners: [{ ...target, event, listener() {}, name: 'mine', priority: Priority[key] }],
  });
  onTestFinished(() => app.close());
  const all = app.application.services
    .get(Inspector)
    .listeners()
    .filter((each) => each.event === event);
  const names = all.map(({ listeners }) => listeners.map(({ name }) => name)).find((each) => each.includes('mine'));
  const at = names.indexOf('mine');
  expect([names[at - 1], names[at + 1]]).toEqual([earlier, later]);
});
