import type { MvcEvent } from 'belfry';

/** Its `target` in module.ts says which actions it covers. To use services, add `@injectable()` and a constructor. */
export class {{className}} {
  /** Only `true` lets the action run. Return `false` for a 403, or redirect. Replace this rule with your own. */
  handle({ request }: MvcEvent): boolean {
    return ['127.0.0.1', '::1', '::ffff:127.0.0.1'].includes(request.ip);
  }
}
