import type { ApplicationOptions } from 'belfry';
import {{className}} from '../src/module.ts';

// The application for the tests and `npm run dev`. It is not packed.
export default {
  modules: ['belfry/devtools', {{className}}],
  config: { db: { dates: 'text', migrateOnBoot: true }, i18n: { locales: ['en', 'de'] } },
  strict: true,
} satisfies ApplicationOptions;
