import { BelfryError, HttpError } from '../../../index.ts';
import type { AccessControl } from '../access/access-control.ts';

const KEYS = ['name', 'expiresInMs', 'resources'];
const MAX_NAME_LENGTH = 255;

/** The options of `AccessTokens.issue`. */
export interface IssueOptions {
  /** Helps the user to tell tokens apart. It has at most 255 characters. */
  readonly name?: string | undefined;
  /** By default, a token does not expire. */
  readonly expiresInMs?: number | undefined;
  /** The only resources and policies that the token may use. By default, it may use all that its user may. */
  readonly resources?: readonly string[] | undefined;
}

/** Checks strictly, because a misspelt option would give a token that has no limit. */
export function checkIssueOptions(options: IssueOptions, access: AccessControl): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw invalid('needs its options as an object, such as { name: "CI" }');
  const unknown = Object.keys(options).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) {
    throw invalid(`has no option "${unknown}"`, {
      spelling: { given: unknown, known: KEYS },
      hint: `The options are ${KEYS.join(', ')}.`,
    });
  }
  const { name = '', expiresInMs, resources = [] } = options;
  if (typeof name !== 'string') throw invalid('needs a string as "name"');
  // The name often comes from a form.
  if (name.length > MAX_NAME_LENGTH || /\p{Cc}/u.test(name))
    throw new HttpError(422, `A token's name must be one line of at most ${MAX_NAME_LENGTH} characters.`);
  if (expiresInMs !== undefined && !isLifetime(expiresInMs))
    throw invalid('needs a positive number of milliseconds as "expiresInMs"', {
      hint: 'Leave it out for a token that does not expire.',
    });
  if (!Array.isArray(resources)) throw invalid('needs a list of names as "resources"');
  for (const each of resources as readonly string[]) access.policyFor(each, 'The option "resources" of issue()');
}

function isLifetime(ms: unknown): boolean {
  return typeof ms === 'number' && ms > 0 && !Number.isNaN(new Date(Date.now() + ms).getTime());
}

function invalid(problem: string, advice?: ConstructorParameters<typeof BelfryError>[2]): BelfryError {
  return new BelfryError('BELFRY_INVALID_ARGUMENT', `issue() ${problem}.`, advice);
}
