// Rules for names and text that the core and the add-ons share. This folder has no state.
export { didYouMean, isBelfryCode, unbundled, unbundledStack } from '../errors/index.ts';
export { CONFIG_DEFAULTS } from './config-defaults.ts';
export { CONFIG_ONLY } from './config-only.ts';
export { dashed } from './dashed.ts';
export { ENDPOINT_LOOKUP, type HasEndpoints } from './endpoint-lookup.ts';
export { escapeText } from './escape-text.ts';
export type { GeneratedTable, GeneratedTypes, HasGeneratedTypes, IsComputed } from './generated-types.ts';
export { HTTP_METHODS } from './http-methods.ts';
export { RESTFUL_HANDLERS, RESTFUL_METHODS, restfulHandler } from './restful-handlers.ts';
export type { RouteArguments, RouteName, RouteParamsFor } from './route-arguments.ts';
export { isPasswordName, isSecretName } from './secret-names.ts';
export { TEST_MAILBOX } from './test-mailbox.ts';
export { VALIDATION_WORDING, type ValidationWording } from './validation-wording.ts';
