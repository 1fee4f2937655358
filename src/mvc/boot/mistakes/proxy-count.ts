import { BelfryError } from '../../../errors/index.ts';
import type { LoadedConfig } from '../../model/loaded-config.ts';

/** Other frameworks take a number of proxies. Here `1` would be read as the address 0.0.0.1, and no proxy would be trusted. */
export function proxyCount({ config }: LoadedConfig): BelfryError[] {
  const text = String(config.http?.trustProxy).trim();
  if (!/^[1-9]\d{0,2}$/.test(text)) return [];
  return [
    new BelfryError(
      'BELFRY_PROXY_COUNT',
      `http.trustProxy is "${text}", which is no address, so no proxy is trusted.`,
      {
        hint: 'List the proxies\' addresses or ranges, such as "loopback" or "10.0.0.0/8", or use true to trust anyone.',
      },
    ),
  ];
}
