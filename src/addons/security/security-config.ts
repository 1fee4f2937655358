import type { FastifyHelmetOptions } from '@fastify/helmet';
import { BelfryError, type ConfigShape, type MvcEvent, type Token } from '../../index.ts';

export interface CsrfConfig {
  /**
   * Routes and controllers that need no token, such as token APIs and webhooks. Subclasses do not inherit an exemption.
   */
  exempt?: {
    /** Route names. `name/*` is that route and all below it. */
    routes?: readonly string[];
    /** Classes, or names from `controllers`. */
    controllers?: readonly Token[];
  };
}

/** Helmet's options. The headers are computed once at boot, so a directive cannot be a function of the request. */
export type HeadersConfig = Omit<FastifyHelmetOptions, 'enableCSPNonces' | 'global'>;

export interface CorsConfig {
  /** Such as `https://app.example.com`, or `*` for any. */
  origins?: readonly (string | RegExp)[];
  /** The names of the routes that other origins may use, or `name/*` for a subtree. The default is every path, public files too. */
  routes?: readonly string[];
  /** The default is GET, HEAD, POST, PUT, PATCH and DELETE. */
  methods?: readonly string[];
  /** The default is the headers that the preflight asks for. */
  allowedHeaders?: readonly string[];
  exposedHeaders?: readonly string[];
  /** Whether requests may include cookies. */
  credentials?: boolean;
  /** How long a browser may keep a preflight's answer. The default is 600. */
  maxAgeSeconds?: number;
}

export interface RateLimitRule {
  max?: number;
  windowMs?: number;
  /** The names of the routes that share this limit, or `name/*` for a subtree. The default is every request but public files and health checks. */
  routes?: readonly string[];
  /** The default is all. GET includes HEAD. */
  methods?: readonly string[];
  /** Returns the key to count by. If it is not set, or returns no string or number, the key is the client's address. */
  key?: (e: MvcEvent) => unknown;
}

declare module '../../index.ts' {
  interface Config {
    security?: {
      csrf?: CsrfConfig;
      headers?: HeadersConfig;
      /** CORS is off unless `origins` is set. */
      cors?: CorsConfig | null;
      /** Rules by name, each with `max` and `windowMs`. `null` removes one. */
      rateLimits?: Record<string, RateLimitRule | null>;
    };
  }
}

const HELMET_OPTIONS = [
  'crossOriginEmbedderPolicy',
  'crossOriginOpenerPolicy',
  'crossOriginResourcePolicy',
  'originAgentCluster',
  'referrerPolicy',
  'strictTransportSecurity',
  'xContentTypeOptions',
  'xDnsPrefetchControl',
  'xDownloadOptions',
  'xFrameOptions',
  'xPermittedCrossDomainPolicies',
  'xXssProtection',
];
const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'CONNECT', 'PROPFIND', 'TRACE'];

const method: ConfigShape = (value) => METHODS.includes(value as string) || 'an HTTP method in capitals, such as POST';
const origin: ConfigShape = (value) =>
  value === '*' ||
  value instanceof RegExp ||
  (typeof value === 'string' && /^[a-z][a-z\d+.-]*:\/\/[^\s/*A-Z]+$/.test(value)) ||
  'an origin in lower case and without a path (https://app.example.com), a RegExp or "*"';

export const SECURITY_SHAPE: ConfigShape = {
  csrf: { exempt: { routes: ['string'], controllers: ['any'] } },
  headers: {
    ...Object.fromEntries(HELMET_OPTIONS.map((name) => [name, 'any' as const])),
    contentSecurityPolicy: (value) =>
      value === false || { directives: { '*': ['string'] }, reportOnly: 'boolean', useDefaults: 'boolean' },
  },
  cors: {
    origins: [origin],
    routes: ['string'],
    methods: [method],
    allowedHeaders: ['string'],
    exposedHeaders: ['string'],
    credentials: 'boolean',
    maxAgeSeconds: 'number',
  },
  rateLimits: { '*': { max: 'count', windowMs: 'count', routes: ['string'], methods: [method], key: 'function' } },
};

export function invalidSetting(
  key: string,
  problem: string,
  advice?: ConstructorParameters<typeof BelfryError>[2],
): BelfryError {
  return new BelfryError('BELFRY_INVALID_CONFIG', `security.${key} ${problem}.`, advice);
}
