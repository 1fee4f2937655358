import type { MvcEvent } from '../../index.ts';
import { capturePlugin, rethrow } from '../plugins/index.ts';
import { type HeadersConfig, invalidSetting } from './security-config.ts';

type Headers = readonly (readonly [name: string, value: string])[];

const DEFAULTS: HeadersConfig = {
  // With helmet's `no-referrer`, a page's own forms would arrive with `Origin: null`.
  referrerPolicy: { policy: 'same-origin' },
  // Other subdomains may not be ready for HTTPS, and a browser remembers this for a year.
  strictTransportSecurity: { includeSubDomains: false },
};

/** Over plain HTTP, a browser ignores these headers, and logs a warning for some of them. */
const HTTPS_ONLY = ['strict-transport-security', 'cross-origin-opener-policy', 'origin-agent-cluster'];

/**
 * Creates the listener that adds the security headers. It runs at 10000 on `finish`, for every response. It adds only
 * missing headers, and later listeners can change them.
 */
export async function securityHeaders(config: HeadersConfig): Promise<(e: MvcEvent) => void> {
  const secure = await helmetHeaders(config);
  const plain = secure.flatMap(([name, value]): Headers => {
    if (HTTPS_ONLY.includes(name)) return [];
    if (!name.startsWith('content-security-policy')) return [[name, value]];
    // This directive would make the browser load styles and send forms over HTTPS, which the server does not offer.
    const directives = value.split(';').filter((directive) => directive !== 'upgrade-insecure-requests');
    return [[name, directives.join(';')]];
  });

  return function addSecurityHeaders({ request, response }) {
    const fromPlugins = request.fastify.reply.getHeaders();
    for (const [name, value] of request.scheme === 'https' ? secure : plain)
      if (response.headers[name] === undefined && fromPlugins[name] === undefined) response.setHeader(name, value);
  };
}

async function helmetHeaders(config: HeadersConfig): Promise<Headers> {
  const { fastifyHelmet } = await import('@fastify/helmet');
  const given = Object.entries(config).filter(([, value]) => value != null);
  const headers: [string, string][] = [];
  const raw = {
    setHeader: (name: string, value: string) => headers.push([name.toLowerCase(), value]),
    removeHeader() {},
  };
  try {
    const { hooks } = await capturePlugin(fastifyHelmet, { ...DEFAULTS, ...Object.fromEntries(given) });
    for (const hook of hooks) await hook({ routeOptions: { config: {} }, raw: {} }, { raw }, rethrow);
  } catch (error) {
    throw invalidSetting('headers', `cannot be used: ${(error as Error).message.replace(/\.$/, '')}`);
  }
  return headers;
}
