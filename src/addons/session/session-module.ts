import { CONFIG_DEFAULTS } from '../../conventions/index.ts';
import {
  Application,
  type Config,
  type ConfigShape,
  type Module,
  ModuleManager,
  MvcEvent,
  type Provider,
  type ServiceManager,
} from '../../index.ts';
import { DbModule } from '../db/index.ts';
import { RedisModule } from '../redis/internal.ts';
import { Secrets, SecretsModule } from '../secrets/index.ts';
import { isStateless } from '../stateless/index.ts';
import { COOKIE_DEFAULTS, Cookies } from './cookies.ts';
import type { FlashMessage } from './flash-messages.ts';
import { LoginCutoffs } from './login-cutoffs.ts';
import { unlessOutage } from './outage.ts';
import { joinRequest } from './request-bound.ts';
import { Session } from './session.ts';
import { saveSession, SessionAccess } from './session-access.ts';
import { SessionCookie } from './session-cookie.ts';
import type { SessionSetup } from './session-record.ts';
import { chooseStore } from './stores/choose-store.ts';
import { MIGRATIONS } from './stores/database-store.ts';
import { SessionStore } from './stores/session-store.ts';

declare module '../../index.ts' {
  interface ViewHelpers {
    flashMessages: Session['flashMessages'];
  }
  interface Config {
    session?: {
      /** Each name becomes a request service `session.<name>`, which is the `SessionContainer` of that name. */
      containers?: readonly string[];
      /** The default is `redis` if there is a Redis URL, else `database` if the application has `belfry/db`, else `memory`. */
      store?: 'memory' | 'database' | 'redis';
      /** How long a session lasts without being used. The default is a day. */
      idleMs?: number;
      /**
       * The longest time that a session lasts from its start or from a login, even if it is in use. The default is 30
       * days.
       */
      absoluteMs?: number;
      cookie?: {
        /** The default is `belfry.sid`. */
        name?: string;
        /** The default is where the application is mounted. */
        path?: string;
        domain?: string;
        /** The default is `lax`. */
        sameSite?: 'lax' | 'strict' | 'none';
        /** By default, the cookie is `Secure` if the request came over HTTPS. */
        secure?: boolean;
      };
    };
  }
}

const DAY_MS = 24 * 60 * 60 * 1000;
const LIFETIMES = { idleMs: DAY_MS, absoluteMs: 30 * DAY_MS };
const SETUP = Symbol('SessionSetup');

/** Provides the request service `Session`, the configured containers and the view helper `flashMessages`. */
export class SessionModule implements Module {
  readonly name: string = 'belfry/session';
  readonly dependencies: readonly [typeof SecretsModule, typeof RedisModule] = [SecretsModule, RedisModule];
  readonly configShape: Readonly<Record<string, ConfigShape>> = {
    session: {
      containers: [(name) => (typeof name === 'string' && name !== '') || 'a name'],
      store: oneOf('memory', 'database', 'redis'),
      idleMs: 'count',
      absoluteMs: 'count',
      cookie: {
        name: 'string',
        path: 'string',
        domain: 'string',
        sameSite: oneOf('lax', 'strict', 'none'),
        secure: 'boolean',
      },
    },
  };

  /** Adds the containers and the table's migration, which depend on the merged configuration. */
  init(moduleManager: ModuleManager): void {
    moduleManager.events.attach(
      'mergeConfig',
      ({ params }) => {
        const { containers, store } = (params.config as Config).session ?? {};
        const names = new Set<string>(Array.isArray(containers) ? containers : []);
        // Create the table even if Redis is used, so that changing the environment needs no migration.
        const hasTable =
          !isStateless(moduleManager) &&
          (store ?? 'database') === 'database' &&
          moduleManager.modules.some((module) => module instanceof DbModule);
        params.add({
          serviceManager: { providers: [...names].map(containerProvider) },
          ...(hasTable && { db: { migrations: { [this.name]: MIGRATIONS } } }),
        });
      },
      { name: 'belfry.session.configure', priority: -1000 },
    );
  }

  /** @internal */
  [CONFIG_DEFAULTS](): Config {
    return { session: { ...LIFETIMES, cookie: { ...COOKIE_DEFAULTS } } };
  }

  getConfig(): Config {
    return {
      serviceManager: {
        providers: [
          {
            token: Cookies,
            useFactory: async (services) => Cookies.load(services.get(Application).config.session?.cookie ?? {}),
          },
          { token: SessionStore, useFactory: chooseStore },
          {
            token: LoginCutoffs,
            useFactory: (services) => new LoginCutoffs(services.get(SessionStore), absoluteMsOf(services)),
          },
          // An async factory runs at boot, so a store that is not available fails the boot.
          { token: SETUP, useFactory: async (services) => setupFrom(services) },
          {
            token: SessionAccess,
            lifetime: 'request',
            useFactory: (services) =>
              new SessionAccess(services.get<SessionSetup | null>(SETUP), services.get(MvcEvent)),
          },
          { token: Session, lifetime: 'request', useFactory: (services) => new Session(services.get(SessionAccess)) },
        ],
        initializers: [joinRequest],
      },
      listeners: [{ event: 'finish', name: 'belfry.session.save', priority: -9000, listener: saveSession }],
      viewManager: {
        helpers: {
          flashMessages: { useFactory: flashMessagesHelper },
        },
      },
    };
  }
}

function setupFrom(services: ServiceManager): SessionSetup | null {
  if (isStateless(services.get(ModuleManager))) return null;
  const { config, limits } = services.get(Application);
  return {
    store: services.get(SessionStore),
    cutoffs: services.get(LoginCutoffs),
    cookie: new SessionCookie(services.get(Cookies), services.get(Secrets).all),
    idleMs: config.session?.idleMs ?? LIFETIMES.idleMs,
    absoluteMs: absoluteMsOf(services),
    maxBytes: limits.sessionBytes,
  };
}

function absoluteMsOf(services: ServiceManager): number {
  return services.get(Application).config.session?.absoluteMs ?? LIFETIMES.absoluteMs;
}

function flashMessagesHelper(services: ServiceManager): () => Promise<FlashMessage[]> {
  if (isStateless(services.get(ModuleManager))) return async () => [];
  return () => unlessOutage(services.get(Session).flashMessages(), []);
}

function containerProvider(name: string): Provider {
  return {
    token: `session.${name}`,
    lifetime: 'request',
    useFactory: (services) => services.get(Session).container(name),
  };
}

function oneOf(...words: string[]): ConfigShape {
  return (value) => words.includes(value as string) || `one of ${words.map((word) => `"${word}"`).join(', ')}`;
}
