import { defineConfig } from 'belfry';

// Copy this file to local.ts for the settings and secrets of one machine. They override global.ts. Git ignores
// local.ts, and `belfry build` does not copy it.
export default defineConfig({
  api: { title: '{{name}} (local)' },
});
