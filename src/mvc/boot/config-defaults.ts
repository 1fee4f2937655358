import { DEFAULT_LIMITS } from '../../http/index.ts';
import { DEFAULT_PROBES } from '../listeners/health.ts';
import type { Config } from '../model/app-config.ts';
import { DEFAULT_DELAY_MS } from './host.ts';
import type { ApplicationParts } from './parts.ts';
import { DEFAULT_TEMPLATES } from './default-listeners.ts';
import { DEFAULT_PUBLIC_DIR } from './public-folders.ts';

/** Returns the values that the core uses for keys that are not set. */
export function coreDefaults({ application, environment }: ApplicationParts): Config {
  return {
    dataDir: application.dataDir,
    viewManager: { layout: environment.defaultLayout.template ?? null, ...DEFAULT_TEMPLATES },
    http: { baseUrl: process.env.APP_URL || null, publicDir: DEFAULT_PUBLIC_DIR, trustProxy: false },
    limits: { ...DEFAULT_LIMITS },
    health: { ...DEFAULT_PROBES },
    shutdown: { signals: true, delayMs: DEFAULT_DELAY_MS },
  };
}
