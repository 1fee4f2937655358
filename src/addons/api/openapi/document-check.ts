import { BelfryError, inject, injectable } from '../../../index.ts';
import { OpenApi } from './open-api.ts';

/** The listener `belfry.api.check`. It tells `belfry check` about an endpoint that cannot be described. */
@injectable()
export class DocumentCheck {
  readonly #openApi: OpenApi;

  constructor(@inject(OpenApi) openApi: OpenApi) {
    this.#openApi = openApi;
  }

  async handle({ params }: { params: { findings: string[] } }): Promise<void> {
    try {
      await this.#openApi.document();
    } catch (error) {
      if (!(error instanceof BelfryError)) throw error;
      params.findings.push(error.message);
    }
  }
}
