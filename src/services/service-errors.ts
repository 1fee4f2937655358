import { BelfryError } from '../errors/index.ts';
import type { ServiceDefinition } from './service-definition.ts';

export function endedError(problem: string): BelfryError {
  return new BelfryError('BELFRY_SCOPE_ENDED', problem, {
    hint: 'Await the work that needs it, or give that work a scope of its own with application.runInScope().',
  });
}

export function captiveError(singleton: ServiceDefinition, definition: ServiceDefinition, chain: string): BelfryError {
  return new BelfryError(
    'BELFRY_CAPTIVE_SERVICE',
    `The singleton ${singleton.name} depends on the request service ${definition.name}: ${chain}.`,
    {
      hint: `It would keep the first request's instance. Give ${singleton.name} the lifetime "request", or let it ask the ServiceManager at each call.`,
    },
  );
}

export function promiseError(definition: ServiceDefinition, pending: Promise<unknown>): BelfryError {
  const error = new BelfryError(
    'BELFRY_INVALID_PROVIDER',
    `The factory of ${definition.name} in ${definition.source} returned a promise.`,
    {
      hint: 'Declare it "async", so that it is awaited at boot. Only a singleton can have an async factory.',
    },
  );
  pending.catch((cause: unknown) => (error.cause = cause));
  return error;
}
