import { CONFIG_DEFAULTS } from '../../conventions/index.ts';
import {
  AbstractController,
  Application,
  type Config,
  type ConfigShape,
  Inspector,
  type Module,
  type MvcEvent,
  type ServiceManager,
} from '../../index.ts';
import { InputModule } from '../input/index.ts';
import { API_SHAPE, type ApiConfig, DEFAULT_PREFIX } from './api-config.ts';
import { ApiErrors } from './api-errors.ts';
import { ApiDocsController, docsListener } from './docs/docs-controller.ts';
import { SwaggerUi } from './docs/swagger-ui.ts';
import { presentResult } from './endpoints/present-result.ts';
import { validateInput } from './endpoints/validate-input.ts';
import { DocumentCheck } from './openapi/document-check.ts';
import { DEFAULT_INFO, OpenApi } from './openapi/open-api.ts';
import { OpenApiCommand } from './openapi/openapi-command.ts';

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

  /** @internal */
  [CONFIG_DEFAULTS](): Config {
    return { api: { ...DEFAULT_INFO, prefix: DEFAULT_PREFIX } };
  }

  getConfig(): Config {
    const onDispatch = { target: AbstractController, event: 'dispatch' };
    return {
      serviceManager: {
        providers: [
          { token: ApiErrors, useFactory: (services) => new ApiErrors(services) },
          { token: OpenApi, useFactory: (services) => new OpenApi(services) },
          { token: SwaggerUi, useFactory: loadSwaggerUi },
          ApiDocsController,
        ],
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
        { event: 'finish', name: 'belfry.api.format-error', priority: 9000, listener: formatFailure },
        { target: Inspector, event: 'check', name: 'belfry.api.check', listener: DocumentCheck },
      ],
      commands: {
        openapi: {
          description: 'print the OpenAPI document of the endpoints',
          options: {
            '--types': 'print TypeScript types for openapi-fetch instead',
            '--out <file>': 'write to this file',
          },
          example: 'belfry openapi --types --out client/api.d.ts',
          handler: OpenApiCommand,
        },
      },
    };
  }

  onBootstrap({ application }: MvcEvent): void {
    const docs = application.config.api?.docs;
    if (docs) application.events.attach('route', docsListener(docs), { name: 'belfry.api.docs', priority: 2 });
  }
}

/** Runs for every response, so a success does not even look the service up. */
function formatFailure(e: MvcEvent): Promise<void> | undefined {
  return e.response.status < 400 ? undefined : e.application.services.get(ApiErrors).format(e);
}

async function loadSwaggerUi(services: ServiceManager): Promise<SwaggerUi | null> {
  return services.get(Application).config.api?.docs ? SwaggerUi.load() : null;
}
