import type { ConfigShape } from '../config/index.ts';
import type { Class } from '../events/internal.ts';
import type { ServiceManager } from './service-manager.ts';

/** The key that identifies a service. */
export type Token<Service = unknown> = Class<Service> | string | symbol;

/** One instance for the application (the default), one for each request, or a new one each time. */
export type Lifetime = 'singleton' | 'request' | 'transient';

/** Describes how to create a service. A class on its own is constructed with its constructor's dependencies. */
export type Provider =
  | Class
  | { token: Class; lifetime?: Lifetime }
  | { token: Token; useClass: Class; lifetime?: Lifetime }
  | { token: Token; useFactory: (services: ServiceManager) => unknown; lifetime?: Lifetime }
  | { token: Token; useValue: unknown }
  | { token: Token; useToken: Token };

/** Creates singletons for tokens that have no provider. */
export interface AbstractFactory {
  canCreate(token: Token): boolean;
  create(services: ServiceManager, token: Token): unknown;
}

/** Replaces or decorates a service when it is created. */
export interface Delegator {
  token: Token;
  wrap(instance: unknown, services: ServiceManager): unknown;
}

/** The config section `serviceManager`. */
export interface ServiceManagerConfig {
  /** If two providers have the same token, the later one wins. */
  providers?: readonly Provider[];
  abstractFactories?: readonly AbstractFactory[];
  /** Each function is called with every service and controller that is created. */
  initializers?: readonly ((instance: unknown, services: ServiceManager) => void)[];
  delegators?: readonly Delegator[];
}

export const LIFETIMES: readonly string[] = ['singleton', 'request', 'transient'];

export function isToken(value: unknown): value is Token {
  return typeof value === 'function' || typeof value === 'symbol' || (typeof value === 'string' && value !== '');
}

export function tokenName(token: Token): string {
  if (typeof token === 'function') return token.name || '(anonymous class)';
  return typeof token === 'string' ? token : token.toString();
}

export const tokenShape: ConfigShape = (value) => isToken(value) || 'a class, a name or a symbol';
