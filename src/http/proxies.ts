import { isIP } from 'node:net';
import type { TLSSocket } from 'node:tls';
import proxyAddr from '@fastify/proxy-addr';
import type { FastifyRequest } from 'fastify';
import { BelfryError, describeValue } from '../errors/index.ts';

/** Addresses, ranges or names such as `loopback` of the proxies whose `X-Forwarded-*` headers count; `true` trusts anyone. */
export type TrustProxy = boolean | string | readonly string[];

type IsTrusted = (address: string, hop: number) => boolean;
type Getters = Record<'ip' | 'ips' | 'host' | 'protocol', (this: FastifyRequest) => unknown>;

const SCHEMES = new Map(Object.entries({ http: 'http', https: 'https', ws: 'http', wss: 'https' }));
const trustAnyone: IsTrusted = () => true;

/**
 * Returns the getters that make a Fastify request follow the headers of trusted proxies, or undefined if none is trusted.
 * Fastify's own keep the port of an address, and read only the last entry of a chain.
 */
export function forwardedGetters(trustProxy: TrustProxy | undefined): Getters | undefined {
  const isTrusted = compileTrust(trustProxy);
  if (isTrusted === undefined) return undefined;

  /** The addresses from the socket's peer back to the client, who is the first that is not a trusted proxy. */
  const addressesOf = ({ socket, headers }: FastifyRequest): (string | undefined)[] => {
    const addresses = [socket?.remoteAddress];
    const forwarded = entriesOf(headers['x-forwarded-for']);
    while (forwarded.length > 0 && isTrusted(addresses.at(-1)!, 0)) addresses.push(withoutPort(forwarded.pop()!));
    return addresses;
  };

  /** Each proxy may append one entry. This returns the entry of the trusted proxy that is nearest to the client. */
  const forwardedValue = (request: FastifyRequest, name: string): string | undefined => {
    const entries = entriesOf(request.headers[name]);
    if (entries.length === 0 || !isTrusted(request.socket?.remoteAddress as string, 0)) return undefined;
    if (entries.length === 1) return entries[0];
    const proxies = addressesOf(request).length - 1 || (isTrusted === trustAnyone ? entries.length : 1);
    return entries[Math.max(0, entries.length - proxies)];
  };

  return {
    ip() {
      return addressesOf(this).at(-1);
    },
    ips() {
      return addressesOf(this);
    },
    host() {
      return forwardedValue(this, 'x-forwarded-host') ?? this.headers.host ?? '';
    },
    protocol() {
      const scheme = SCHEMES.get(forwardedValue(this, 'x-forwarded-proto')?.toLowerCase() ?? '');
      return scheme ?? ((this.socket as TLSSocket | undefined)?.encrypted ? 'https' : 'http');
    },
  };
}

/** Removes the port and the brackets from `203.0.113.7:5000` or `[2001:db8::7]:5000`. */
export function withoutPort(address: string): string {
  if (!address?.includes(':') || isIP(address) !== 0) return address;
  const bare = /^\[(.*)\](?::\d+)?$/.exec(address)?.[1] ?? address.replace(/:\d+$/, '');
  return isIP(bare) === 0 ? address : bare;
}

function entriesOf(header: string | readonly string[] | undefined): string[] {
  if (header === undefined) return [];
  return String(header)
    .split(',')
    .map((entry) => entry.trim())
    .filter((entry) => entry !== '');
}

/** The setting often comes from an environment variable, so `true` and `false` may be text. */
function compileTrust(trustProxy: TrustProxy | undefined): IsTrusted | undefined {
  const entries = entriesOf(String(trustProxy ?? ''));
  const text = entries.join().toLowerCase();
  if (text === '' || text === 'false') return undefined;
  if (text === 'true') return trustAnyone;
  try {
    return proxyAddr.compile(entries);
  } catch (cause) {
    throw new BelfryError(
      'BELFRY_INVALID_CONFIG',
      `http.trustProxy cannot be ${describeValue(entries.join())}: ${(cause as Error).message}.`,
      {
        hint: 'Use true, false, or addresses and ranges such as "10.0.0.5,10.1.0.0/16". The names loopback, linklocal and uniquelocal stand for ranges.',
        cause,
      },
    );
  }
}
