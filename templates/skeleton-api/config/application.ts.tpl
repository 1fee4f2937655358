import type { ApplicationOptions } from 'belfry';

export default {
  // A name is a folder in modules/, or a package. A later module's config overrides an earlier one's.
  modules: ['belfry/devtools', 'belfry/input', 'belfry/api', 'application'],
  configGlobPaths: ['config/autoload/{,*.}{global,local}.{ts,js,json,yaml,yml}'],
  // A mistake, such as a listener that nothing can trigger, fails the boot. Without this it is only logged.
  strict: true,
} satisfies ApplicationOptions;
