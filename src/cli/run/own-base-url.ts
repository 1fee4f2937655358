import type { Application } from '../../mvc/index.ts';
import { Router } from '../../router/index.ts';
import { type Address, urlOf } from './address.ts';

/** Outside production, lets the links in mails lead to the server's own address, so that they work with no setup. */
export function defaultBaseUrlToOwn(app: Application, { host, port }: Address): void {
  if (process.env.NODE_ENV === 'production') return;
  const url = urlOf({ host: ['0.0.0.0', '::'].includes(host) ? 'localhost' : host, port });
  const router = app.services.get(Router);
  // An application may provide a router of its own.
  if (router instanceof Router) router.defaultBaseUrlTo(url);
}
