/**
 * The service through which `belfry/i18n` words the errors of `belfry/input`, so that neither imports the other. It is
 * a function that takes a request's services and returns a `ValidationWording`.
 */
export const VALIDATION_WORDING: string = 'belfry.validation-wording';

export interface ValidationWording {
  /** Words the errors for which a zod schema has no message. */
  readonly zodErrors: ((issue: never) => unknown) | undefined;
  /** Returns a message in the request's language, or unchanged if it has no translation. */
  translate(message: string, values?: object): string;
}
