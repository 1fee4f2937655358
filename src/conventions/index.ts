// Naming rules that the core and the add-ons must agree on. This folder has no state and imports nothing.
export { dashed } from './dashed.ts';
export type { GeneratedTable, GeneratedTypes, HasGeneratedTypes, IsComputed } from './generated-types.ts';
export { RESTFUL_HANDLERS, RESTFUL_METHODS, restfulHandler } from './restful-handlers.ts';
export { isPasswordName, isSecretName } from './secret-names.ts';
