import type { HttpRequest } from '../../index.ts';

const LOOPBACK_ADDRESS = /^(?:::1|(?:::ffff:)?127(?:\.\d{1,3}){3})$/;
const LOCAL_HOST = /^(?:(?:[a-z\d-]+\.)*localhost\.?|127(?:\.\d{1,3}){3}|\[::1\])(?::\d+)?$/i;

/**
 * Whether the client is on this machine and the Host header is a local name. The Host check prevents DNS rebinding, in
 * which a web page points its own domain at 127.0.0.1. `request.ip` and `request.host` are not used, because they may
 * come from proxy headers.
 */
export function isLocalRequest({ raw, headers }: Pick<HttpRequest, 'raw' | 'headers'>): boolean {
  const host = headers.host ?? headers[':authority'];
  return LOOPBACK_ADDRESS.test(raw.socket.remoteAddress ?? '') && typeof host === 'string' && LOCAL_HOST.test(host);
}
