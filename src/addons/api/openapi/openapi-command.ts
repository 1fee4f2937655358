import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { CONFIG_ONLY } from '../../../conventions/index.ts';
import { type Command, inject, injectable } from '../../../index.ts';
import { OpenApi } from './open-api.ts';

/** `belfry openapi`. */
@injectable()
export class OpenApiCommand implements Command {
  static readonly [CONFIG_ONLY] = true;
  readonly #openApi: OpenApi;

  constructor(@inject(OpenApi) openApi: OpenApi) {
    this.#openApi = openApi;
  }

  async run({ options: { types, out } }: Parameters<Command['run']>[0]): Promise<void> {
    const text = types ? await this.#openApi.types() : `${JSON.stringify(await this.#openApi.document(), null, 2)}\n`;
    if (typeof out !== 'string') return new Promise((resolve) => process.stdout.write(text, () => resolve()));
    await mkdir(dirname(out), { recursive: true });
    await writeFile(out, text);
  }
}
