import type { Config, Module } from 'belfry';
import { ErrorLog } from './listeners/error-log.ts';
import { ErrorMail } from './listeners/error-mail.ts';

declare module 'belfry' {
  interface Config {
    alerts?: { to?: string; quietMs?: number };
  }
}

/** Reports every `runtime.error` to the operator, whether it came from a request, a timer or a job. */
export default class AlertsModule implements Module {
  readonly name = 'alerts';
  readonly dependencies = ['belfry/mail'];
  readonly configShape = { alerts: { to: 'string', quietMs: 'count' } } as const;

  getConfig(): Config {
    return {
      listeners: [
        ErrorLog,
        ErrorMail,
        // ErrorLog replaces this default listener.
        { name: 'belfry.log-error', enabled: false },
      ],
    };
  }
}
