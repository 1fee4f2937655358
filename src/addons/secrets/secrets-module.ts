import { Application, type Config, type ConfigShape, type Module } from '../../index.ts';
import { Secrets } from './secrets.ts';

declare module '../../index.ts' {
  interface Config {
    /**
     * The secrets for signing cookies. The first signs, and all verify. The default is `SESSION_SECRET`, split at
     * commas.
     */
    secrets?: string | readonly string[];
  }
}

/** Provides `Secrets`. They are loaded at boot, so that a missing secret fails the boot instead of the first login. */
export class SecretsModule implements Module {
  readonly name: string = 'belfry/secrets';
  readonly configShape: Readonly<Record<string, ConfigShape>> = {
    secrets: (value) => typeof value === 'string' || (Array.isArray(value) ? ['string'] : 'a string or a list of them'),
  };

  getConfig(): Config {
    return {
      serviceManager: {
        providers: [{ token: Secrets, useFactory: async (services) => Secrets.of(services.get(Application)) }],
      },
    };
  }
}
