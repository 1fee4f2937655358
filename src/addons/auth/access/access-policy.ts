import type { MvcEvent } from '../../../index.ts';
import type { User } from './user-provider.ts';

/** The argument of `AccessPolicy.allows`. */
export interface AccessQuestion {
  /** `undefined` for a visitor. */
  readonly user: User | undefined;
  readonly resource: string;
  /** Whether the configured roles alone would allow access. */
  readonly allowedByRoles: boolean;
  /** The event of the guarded dispatch, with its route's params. For `isAllowed()`, it is the request's event. */
  readonly event: MvcEvent;
}

/** Provide a service under this token to replace the role check. It is called for every resource except `public`. */
export abstract class AccessPolicy {
  /** Return `true` to allow access. Any other value denies it. */
  abstract allows(question: AccessQuestion): boolean | Promise<boolean>;
}
