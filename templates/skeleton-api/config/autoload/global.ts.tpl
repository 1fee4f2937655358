import { defineConfig } from 'belfry';
import 'belfry/api';

// Settings for every machine. They override those of modules. Secrets go in local.ts, or in .env.
export default defineConfig({
  // The start of absolute URLs, such as the links in mails.
  http: { baseUrl: process.env.APP_URL },
  // With the prefix '/', every error is JSON. Remove `docs` to hide the documentation page.
  api: { title: '{{name}}', version: '0.1.0', docs: '/api/docs', prefix: '/' },
});
