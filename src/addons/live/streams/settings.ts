import type { Application } from '../../../index.ts';

export interface LiveSettings {
  /** How many streams one process holds. Beyond that, a client gets a 503. The default is 10,000. */
  maxConnections: number;
  /** How many of the latest events, of all channels together, are kept for clients that reconnect. The default is 1,000. */
  history: number;
  /** The longest time between two calls of a stream's guards. The default is 30,000. */
  recheckMs: number;
  /** The longest silence on a stream. Keep it below the read timeout of your proxy. The default is 15,000. */
  heartbeatMs: number;
  /** How much may wait for a client before it is dropped. The default is 1 MB. */
  maxBufferedBytes: number;
}

export const DEFAULT_SETTINGS: Readonly<LiveSettings> = {
  maxConnections: 10_000,
  history: 1000,
  recheckMs: 30_000,
  heartbeatMs: 15_000,
  maxBufferedBytes: 1024 * 1024,
};

export function settingsOf({ config }: Application): LiveSettings {
  const given = Object.entries(config.live ?? {}).filter(([key, value]) => key in DEFAULT_SETTINGS && value != null);
  return { ...DEFAULT_SETTINGS, ...Object.fromEntries(given) };
}
