import { BelfryError, describeValue, messageOf } from '../../errors/index.ts';

export interface Address {
  port: number;
  host: string;
}

/** Reads the address to listen on from `PORT` and `HOST`. */
export function addressFromEnvironment(env: NodeJS.ProcessEnv = process.env): Address {
  const port = env.PORT?.trim() || '3000';
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65535) {
    throw new BelfryError(
      'BELFRY_INVALID_PORT',
      `PORT must be a number from 0 to 65535, but is ${describeValue(port)}.`,
      {
        hint: 'PORT=0 takes any free port.',
      },
    );
  }
  return { port: Number(port), host: env.HOST?.trim().replace(/^\[(.*)\]$/, '$1') || '127.0.0.1' };
}

export function urlOf({ host, port }: Address): string {
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/**
 * Turns a system error from `listen` into a `BelfryError`. Any other error, such as a plugin's, is returned unchanged.
 */
export function listenFailure(error: unknown, { host, port }: Address): unknown {
  const { code, syscall } = Object(error) as NodeJS.ErrnoException;
  if (syscall !== 'listen' && syscall !== 'getaddrinfo') return error;
  if (code === 'EADDRINUSE') {
    return new BelfryError('BELFRY_PORT_IN_USE', `Port ${port} on ${host} is already in use.`, {
      hint: 'Stop the program that has it, or set PORT to another. PORT=0 takes any free port.',
    });
  }
  return new BelfryError('BELFRY_CANNOT_LISTEN', `Cannot listen on ${urlOf({ host, port })}: ${messageOf(error)}`, {
    hint: code === 'EACCES' ? 'Set PORT to 1024 or more.' : 'HOST must be an address of this machine, or 0.0.0.0.',
  });
}
