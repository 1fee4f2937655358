import { defineConfig } from 'belfry';

// Settings for every machine. They override those of modules. Secrets go in local.ts, or in .env.
export default defineConfig({
  // The start of absolute URLs, such as the links in mails.
  http: { baseUrl: process.env.APP_URL },
  site: { name: '{{name}}' },
});
