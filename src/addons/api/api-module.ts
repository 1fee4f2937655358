import { AbstractController, type Config, type ConfigShape, type Module } from '../../index.ts';
import { InputModule } from '../input/index.ts';
import { API_SHAPE, type ApiConfig } from './api-config.ts';
import { ApiErrors } from './api-errors.ts';
import { presentResult } from './endpoints/present-result.ts';
import { validateInput } from './endpoints/validate-input.ts';

declare module '../../index.ts' {
  interface Config {
    api?: ApiConfig;
  }
}

/** Enforces each `@endpoint`, sends the API's errors as JSON, and provides the OpenAPI document. */
export class ApiModule implements Module {
  readonly name: string = 'belfry/api';
  readonly dependencies: Module['dependencies'] = [InputModule];
  readonly configShape: Readonly<Record<string, ConfigShape>> = { api: API_SHAPE };

  getConfig(): Config {
    const onDispatch = { target: AbstractController, event: 'dispatch' };
    return {
      serviceManager: {
        providers: [{ token: ApiErrors, useFactory: (services) => new ApiErrors(services) }],
      },
      listeners: [
        { ...onDispatch, name: 'belfry.api.validate', priority: -0.9, listener: validateInput },
        { ...onDispatch, name: 'belfry.api.response', priority: -1.1, listener: presentResult },
        {
          event: ['dispatch.error', 'render.error'],
          name: 'belfry.api.json-errors',
          priority: 10000,
          listener: ApiErrors,
          method: 'chooseJson',
        },
        { event: 'finish', name: 'belfry.api.format-error', priority: 9000, listener: ApiErrors, method: 'format' },
      ],
    };
  }
}
