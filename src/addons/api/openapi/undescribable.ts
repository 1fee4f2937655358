import { BelfryError } from '../../../index.ts';

/** `subject` is the name of an endpoint, or a config key. */
export function undescribable(
  subject: string,
  problem: string,
  options?: ConstructorParameters<typeof BelfryError>[2],
): BelfryError {
  return new BelfryError('BELFRY_OPENAPI', `${subject} cannot be described in OpenAPI. ${problem}.`, options);
}
