import {
  Application,
  BelfryError,
  type Config,
  type ConfigShape,
  type Module,
  ModuleManager,
  type ServiceManager,
} from '../../index.ts';
import { isStateless } from '../stateless/index.ts';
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
        providers: [{ token: Secrets, useFactory: loadSecrets }],
      },
    };
  }
}

/** An application without sessions needs a secret only if it signs URLs, so there a missing secret fails that call. */
async function loadSecrets(services: ServiceManager): Promise<Secrets> {
  try {
    return await Secrets.of(services.get(Application));
  } catch (error) {
    if (error instanceof BelfryError && isStateless(services.get(ModuleManager))) return new Secrets(error);
    throw error;
  }
}
