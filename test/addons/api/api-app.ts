import { AbstractActionController, route } from 'belfry';
import { endpoint } from 'belfry/api';
import { createTestApp } from 'belfry/testing';
import { onTestFinished } from 'vitest';

export async function startApi(routes, { modules = [], ...config } = {}) {
  const app = await createTestApp({
    strict: true,
    logger: false,
    modules: ['belfry/api', ...modules],
    config: { router: { routes }, ...config },
  });
  onTestFinished(() => app.close());
  return app;
}

/** An application whose only endpoint takes GET and POST at `/thing`, which is outside the API's prefix. */
export function startEndpoint(options, action = (_e) => undefined, config = {}) {
  class ThingController extends AbstractActionController {
    indexAction(e) {
      return action(e);
    }
  }
  endpoint(ThingController, 'indexAction', options);
  return startApi({ thing: route.form('/thing', ThingController, 'index') }, config);
}
