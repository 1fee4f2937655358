import { Application, type Config, Inspector, type Module, type MvcEvent, type ServiceManager } from '../../index.ts';

declare module '../../index.ts' {
  interface ViewHelpers {
    eventReference: (events?: object) => string;
  }
}

/** Loaded by the first application that boots in development. */
let devtools: typeof import('./devtools.ts') | undefined;

/**
 * Shows the events, the routes and the latest requests at `/_belfry`, and adds the view helper `eventReference`.
 * Outside development it attaches nothing, and the helper prints nothing.
 */
export class DevtoolsModule implements Module {
  readonly name: string = 'belfry/devtools';

  getConfig(): Config {
    return { viewManager: { helpers: { eventReference: { useFactory: eventReferenceHelper } } } };
  }

  async onBootstrap({ application }: MvcEvent): Promise<void> {
    if (!application.development) return;
    devtools ??= await import('./devtools.ts');
    devtools.attachDevtools(application);
  }
}

function eventReferenceHelper(services: ServiceManager): (events?: unknown) => string {
  const { development } = services.get(Application);
  return (events) => (development ? devtools!.renderReference(services.get(Inspector), events) : '');
}
