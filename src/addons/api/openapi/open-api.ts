import type { ServiceManager } from '../../../index.ts';
import type { OpenApiDocument } from './document.ts';

export const DEFAULT_INFO = { title: 'API', version: '1.0.0' } as const;

/** A service that describes the application's endpoints. The code that does so is loaded on first use. */
export class OpenApi {
  readonly #services: ServiceManager;

  /** @internal */
  constructor(services: ServiceManager) {
    this.#services = services;
  }

  /** Returns a new OpenAPI 3.1 document. It rejects, with the endpoint's name, if one cannot be described. */
  async document(): Promise<OpenApiDocument> {
    const { buildDocument } = await import('./build-document.ts');
    // The copy shares no part, with the constants here or within itself, so the caller may change it.
    return JSON.parse(JSON.stringify(await buildDocument(this.#services))) as OpenApiDocument;
  }

  /** Returns a TypeScript module that exports `paths` and `components`, as openapi-fetch needs them. */
  async types(): Promise<string> {
    const { clientTypes } = await import('./client-types.ts');
    return clientTypes(await this.document());
  }
}
