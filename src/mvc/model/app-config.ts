import type { ConfigShape } from '../../config/index.ts';
import type { FastifyServerOptions, Limits, PluginEntry, TrustProxy } from '../../http/index.ts';
import type { ModuleManager, ModuleReference } from '../../module-manager/index.ts';
import type { Routes } from '../../router/index.ts';
import type { ServiceManager, ServiceManagerConfig, Token } from '../../services/index.ts';
import type { ViewHelper } from '../../view/index.ts';
import type { ListenerEntry } from './listener-entry.ts';
import type { MvcEvent } from './mvc-event.ts';

/**
 * The configuration. A module adds a section of its own to the type by augmenting it:
 *
 * @example
 * declare module 'belfry' {
 *   interface Config { blog?: { postsPerPage?: number } }
 * }
 */
export interface Config {
  router?: {
    routes?: Routes;
    /** For each route param, a function that returns its value for a URL that is assembled without it. */
    urlDefaults?: Record<string, ((services: ServiceManager) => unknown) | null>;
  };
  /**
   * The controllers that a URL or a config file can name. Each is a class, or the token of a provider that builds one.
   */
  controllers?: Record<string, Token>;
  serviceManager?: ServiceManagerConfig;
  viewManager?: {
    /** Folders of `.eta` files. A later one overrides an earlier one. */
    templatePathStack?: readonly string[];
    /** The default is `layout/layout` if that exists. `null` means none. */
    layout?: string | null;
    notFoundTemplate?: string;
    exceptionTemplate?: string;
    helpers?: Record<string, ViewHelper>;
    /**
     * Helpers, and the text of templates, that are used only if the application has none of the same name. The order of
     * the modules does not matter, so this is where a package puts what an application may replace.
     */
    defaults?: { helpers?: Record<string, ViewHelper>; templates?: Record<string, string> };
  };
  listeners?: readonly ListenerEntry[];
  http?: {
    /**
     * The origin and path prefix of absolute URLs, such as `https://example.com/shop`. Without it, a request's own host is
     * used, and outside requests the variable `APP_URL`.
     */
    baseUrl?: string | null | undefined;
    /** The folder whose files are served as they are. The default is `public`; `null` means none. */
    publicDir?: string | null;
    /** More public folders, such as a package's. `publicDir` is tried first, and a later one overrides an earlier one. */
    publicDirs?: readonly string[];
    plugins?: readonly PluginEntry[];
    trustProxy?: TrustProxy;
  };
  limits?: Partial<Limits>;
  health?: {
    /** The path that answers 200 while the process runs. The default is `/health/live`; `null` means none. */
    live?: string | null;
    /** The path that answers 200 while every check passes and the application is not closing. The default is `/health/ready`. */
    ready?: string | null;
    /** A check fails if it throws, returns `false`, or takes more than two seconds. */
    checks?: Record<string, ((services: ServiceManager) => unknown) | null>;
  };
  shutdown?: {
    /** Whether `listen` makes SIGTERM and SIGINT close the application and end the process. The default is `true`. */
    signals?: boolean;
    /** After a signal, how long requests are still accepted while readiness fails. The default is 250. */
    delayMs?: number;
  };
  /** Commands for `belfry`, by name. */
  commands?: Record<string, CommandDefinition | null>;
  /** Where add-ons keep their files. The default is `DATA_DIR`, or else `data`. */
  dataDir?: string;
  [section: string]: unknown;
}

/** Returns its argument. Use it to have a configuration type-checked. */
export function defineConfig(config: Config): Config {
  return config;
}

/**
 * A part of an application. Every method may be async.
 *
 * A module may also have `triggers`: the events that it triggers, each with a Standard Schema for its params, or `null`.
 * It is not a member of this type, because a class could then not have a private member of that name.
 *
 * @example
 * readonly triggers = { 'ticket.commented': z.object({ ticketId: z.number() }), 'ticket.swept': null };
 */
export interface Module {
  readonly name: string;
  /** These are loaded first, whether the application lists them or not. */
  readonly dependencies?: readonly ListedModule[];
  /** The keys of the config sections that the module owns. Any other key in them fails the boot. */
  readonly configShape?: Readonly<Record<string, ConfigShape>>;
  /** Runs as the module is loaded, before there is any configuration. */
  init?(moduleManager: ModuleManager): unknown;
  getConfig?(): Config | Promise<Config>;
  /** Runs once, after the listeners from configuration are attached. */
  onBootstrap?(e: MvcEvent): unknown;
  /** Runs on close, in reverse order of loading, before services are disposed. */
  onShutdown?(): unknown;
}

type ListedModule = ModuleReference<Module> | (Module & { readonly triggers: object });

/** The argument of `Application.init`, and the default export of an application's `config/application.ts`. */
export interface ApplicationOptions {
  modules?: readonly ListedModule[] | (() => readonly ListedModule[] | Promise<readonly ListedModule[]>);
  listeners?: readonly ListenerEntry[];
  /** Config files, merged after the modules: all global ones, then all local ones. */
  configGlobPaths?: readonly string[];
  /** Merged last. */
  config?: Config;
  /**
   * `false` logs nothing. `true` or Fastify's logger options also log requests. By default, warnings and errors go to
   * stderr.
   */
  logger?: FastifyServerOptions['logger'];
  /** The folder that has `modules/` and `public/`, and that relative paths start from. The default is the working directory. */
  root?: string;
  /**
   * Makes each mistake fail the boot, or cause a 500 if it is only found during a request. By default, each mistake is
   * logged once.
   */
  strict?: boolean;
}

/** A command that a module adds to `belfry`. */
export interface CommandDefinition {
  description: string;
  /** Such as `<email> [name]`. */
  arguments?: string;
  /** Descriptions by flag, such as `{ '--limit <count>': 'how many to show' }`. */
  options?: Record<string, string>;
  /** A whole command line, for `--help`. */
  example?: string;
  /** A class needs no provider. It is built in a scope of its own, as for a request. */
  handler: Token<Command>;
}

/** What a command's handler receives. */
export interface CommandInput {
  args: readonly string[];
  options: Readonly<Record<string, unknown>>;
  /** Aborts on SIGTERM or SIGINT. */
  signal: AbortSignal;
}

/** The handler of a command. */
export interface Command {
  /** If it returns a number, that is the exit code. */
  run(input: CommandInput): unknown;
}
