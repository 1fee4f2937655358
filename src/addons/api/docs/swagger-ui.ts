import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { loadPeer } from '../../peers/index.ts';

const SCRIPT = 'text/javascript; charset=utf-8';
const TYPES = new Map([
  ['swagger-ui.css', 'text/css; charset=utf-8'],
  ['swagger-ui-bundle.js', SCRIPT],
  ['favicon-32x32.png', 'image/png'],
  ['start.js', SCRIPT],
]);
/** It is a file of its own, because the default content security policy forbids inline scripts. */
const START = `SwaggerUIBundle({
  url: new URL('openapi.json', document.currentScript.src).href,
  dom_id: '#docs',
  deepLinking: true,
  validatorUrl: null,
});
`;

export interface Asset {
  readonly type: string;
  readonly body: Buffer;
  readonly etag: string;
}

/** The page and the files of Swagger UI. They come from the installed package, so the page works offline. */
export class SwaggerUi {
  readonly #folder: string;
  readonly #assets = new Map<string, Asset>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  static async load(): Promise<SwaggerUi> {
    const find = async (): Promise<string> => createRequire(import.meta.url).resolve('swagger-ui-dist');
    return new SwaggerUi(dirname(await loadPeer('swagger-ui-dist', 'api.docs', find)));
  }

  static has(name: string): boolean {
    return TYPES.has(name);
  }

  /** `base` is the relative URL of the files, so that the page works under any prefix. */
  page(title: string, base: string): string {
    return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</title>
<link rel="icon" href="${base}/favicon-32x32.png">
<link rel="stylesheet" href="${base}/swagger-ui.css">
</head>
<body>
<div id="docs"></div>
<script src="${base}/swagger-ui-bundle.js"></script>
<script src="${base}/start.js"></script>
</body>
</html>
`;
  }

  async asset(name: string): Promise<Asset> {
    if (!this.#assets.has(name)) {
      const body = name === 'start.js' ? Buffer.from(START) : await readFile(join(this.#folder, name));
      const etag = `"${createHash('sha256').update(body).digest('base64url').slice(0, 22)}"`;
      this.#assets.set(name, { type: TYPES.get(name)!, body, etag });
    }
    return this.#assets.get(name)!;
  }
}
