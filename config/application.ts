import type { ApplicationOptions } from 'belfry';

export default {
  strict: true,
  modules: [
    // Belfry's add-ons. The first two do nothing until the environment switches them on.
    'belfry/devtools',
    'belfry/telemetry',
    'belfry/db',
    'belfry/session',
    'belfry/security',
    'belfry/auth',
    'belfry/input',
    'belfry/i18n',
    'belfry/api',
    'belfry/queue',
    'belfry/live',
    'belfry/mail',
    // The folders in modules/.
    'site',
    'alerts',
    'account',
    'catalogue',
    'orders',
    'stock',
    'payment',
    'confirmation',
  ],
  configGlobPaths: ['config/autoload/{,*.}{global,local}.{ts,js,json,yaml,yml}'],
} satisfies ApplicationOptions;
