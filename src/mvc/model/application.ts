import type { BelfryError } from '../../errors/index.ts';
import type { EventManager, SharedEventManager } from '../../events/internal.ts';
import type {
  FastifyListenOptions,
  FastifyPluginAsync,
  HttpRequest,
  InjectOptions,
  LightMyRequestResponse,
  Limits,
} from '../../http/index.ts';
import type { ServiceManager } from '../../services/index.ts';
import type { Config } from './app-config.ts';
import type { ApplicationEvents } from './mvc-event.ts';

/**
 * The application, as an event refers to it. The exported class `Application` has exactly these members, so a value of
 * either type can be used as the other.
 */
export interface Application {
  /** The application's events. `shared` is the shared event manager. */
  readonly events: EventManager<ApplicationEvents> & { shared: SharedEventManager };
  readonly services: ServiceManager;
  /** The merged configuration. */
  readonly config: Readonly<Config>;
  /** The config section `limits`, with its defaults. */
  readonly limits: Readonly<Limits>;
  /** The folder that relative paths start from. */
  readonly root: string;
  /** The folder for files that outlive the process. */
  readonly dataDir: string;
  /** Whether `NODE_ENV` was `development` at boot. */
  readonly development: boolean;
  /** Mounts the application in an existing Fastify server. */
  readonly plugin: FastifyPluginAsync;
  /** Starts serving, and returns the address. */
  listen(options?: Pick<FastifyListenOptions, 'port' | 'host' | 'path' | 'backlog'>): Promise<string>;
  /** Serves a request without a socket. */
  inject(options: InjectOptions | string): Promise<LightMyRequestResponse>;
  /** Runs work that has its own request services and listeners, without HTTP. */
  runInScope<Result>(
    work: (services: ServiceManager) => Result,
    options?: { waitOnClose?: boolean; request?: HttpRequest },
  ): Promise<Awaited<Result>>;
  /** Triggers `runtime.error` for a failure that has no caller. */
  reportError(error: unknown, origin: string): void;
  /** Reports code or configuration that cannot do what its author meant. */
  reportMistake(mistake: BelfryError): void;
  /** Lets running work finish, triggers `shutdown`, and disposes the services. */
  close(): Promise<void>;
}

/** Reports an unexpected failure as `runtime.error`. `origin` says where it happened. It never throws. */
export type ReportError = (error: unknown, origin: string) => void;

/** Whether the application has begun to close. A signal sets it shortly before `close()` is called. */
export interface ClosingState {
  isClosing: boolean;
}
