// The entry `belfry/api`.
export type { ApiProblem } from './api-config.ts';
export { ApiModule } from './api-module.ts';
export { ApiDocsController } from './docs/docs-controller.ts';
export { endpoint } from './endpoints/declare.ts';
export type { EndpointOptions } from './endpoints/endpoint.ts';
export { OpenApi } from './openapi/open-api.ts';
