/**
 * The key of a method that `@endpoint` puts on a controller's prototype. The method takes the HTTP method and the
 * route's params, and returns the endpoint that they lead to, if any.
 */
export const ENDPOINT_LOOKUP: unique symbol = Symbol.for('belfry.api.endpoint');

export interface HasEndpoints<Endpoint = unknown> {
  [ENDPOINT_LOOKUP]?(method: string, params: Readonly<Record<string, unknown>>): Endpoint | undefined;
}
