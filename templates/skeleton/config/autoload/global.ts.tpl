import { defineConfig } from 'belfry';

// Settings for every machine. They override those of modules. Secrets go in local.ts, or in .env.
export default defineConfig({
  site: { name: '{{name}}' },
});
