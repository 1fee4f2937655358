import { CONFIG_DEFAULTS } from '../../conventions/index.ts';
import { type Config, type ConfigShape, type Module, MvcEvent, type ServiceManager } from '../../index.ts';
import type { FieldOptions } from './field-options.ts';
import type { Form } from './form.ts';
import { FORM_HELPERS } from './form-helpers.ts';
import { FORM_TEMPLATES } from './form-templates.ts';
import { Input } from './input.ts';
import { deferMultipart, isMultipart } from './multipart.ts';
import { DEFAULT_MAX_FILES, Uploads } from './uploads.ts';

/** A template that several actions share may print a field that only one of their forms has. */
type FieldOf<Given extends Form<unknown>> = Given extends unknown ? keyof Given['values'] & string : never;

declare module '../../index.ts' {
  interface ViewHelpers {
    field: <Given extends Form<unknown>>(form: Given, name: FieldOf<Given>, options?: FieldOptions) => string;
    formError: (form: Form<unknown>) => string;
  }
  interface Config {
    input?: {
      /** How many files one request may upload. A request with more gets a 413. The default is 20. */
      maxFiles?: number;
    };
  }
}

/** Provides the request service `Input` and the form helpers, and reads `multipart/form-data` bodies into `request.body`. */
export class InputModule implements Module {
  readonly name: string = 'belfry/input';
  readonly configShape: Readonly<Record<string, ConfigShape>> = { input: { maxFiles: 'count' } };

  /** @internal */
  [CONFIG_DEFAULTS](): Config {
    return { input: { maxFiles: DEFAULT_MAX_FILES } };
  }

  getConfig(): Config {
    return {
      http: { plugins: [deferMultipart] },
      serviceManager: {
        providers: [Input, Uploads].map((Service) => ({
          token: Service,
          lifetime: 'request',
          useFactory: (services: ServiceManager) => new Service(services.get(MvcEvent)),
        })),
        initializers: [Input.joinRequest],
      },
      viewManager: { defaults: { helpers: FORM_HELPERS, templates: FORM_TEMPLATES } },
      listeners: [{ name: 'belfry.input.uploads', event: 'route', priority: -1000, listener: receiveUploads }],
    };
  }
}

/**
 * Runs at the end of `route`. A request that gets a 404 or hits a rate limit therefore stores no file, and dispatch
 * guards see the same body as the action.
 */
function receiveUploads({ request, services }: MvcEvent): Promise<void> | undefined {
  return isMultipart(request) ? services.get(Uploads).receive() : undefined;
}
