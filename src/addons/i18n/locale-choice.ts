import { BelfryError, type ServiceManager } from '../../index.ts';

const NO_SCOPE = new Set(['BELFRY_NO_REQUEST', 'BELFRY_CAPTIVE_SERVICE', 'BELFRY_SCOPE_ENDED']);

/** The locale of one request, job or `runInScope` call. */
export class LocaleChoice {
  /** What `belfry.i18n.locale` has picked, or what the job was stored with. */
  picked: string | undefined = undefined;
  /** What the application has set. It wins, whichever came first. */
  set: string | undefined = undefined;
  /** The request headers that `picked` depends on. */
  vary: readonly string[] = [];

  get locale(): string | undefined {
    return this.set ?? this.picked;
  }
}

/** Returns the choice of the current scope. There is none at boot, in a timer, or while a singleton is being built. */
export function currentChoice(services: ServiceManager): LocaleChoice | undefined {
  try {
    return services.get(LocaleChoice);
  } catch (error) {
    if (error instanceof BelfryError && NO_SCOPE.has(error.code)) return undefined;
    throw error;
  }
}
