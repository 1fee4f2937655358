import type { ConfigShape, Module, MvcEvent } from '../../index.ts';
import { rebuildListener } from './rebuild-listener.ts';

declare module '../../index.ts' {
  interface Config {
    /** Stylesheets, under names of your choice. `null` removes one. Relative paths start from the application's root. */
    css?: Record<
      string,
      {
        /**
         * A `.scss`, `.sass`, `.less` or `.styl` file, or a folder of them. In a folder, names that start with `_` are
         * skipped.
         */
        source?: string;
        /** A `.css` file, or a folder. */
        destination?: string;
        /** Further folders in which to look for imports. */
        includePaths?: readonly string[];
        /** The default is to compress in `belfry build`, and not in development. */
        compress?: boolean;
      } | null
    >;
  }
}

/**
 * Recompiles Sass, Less and Stylus in development. In other environments it attaches no listener, and `belfry build`
 * writes the CSS.
 */
export class CssModule implements Module {
  readonly name: string = 'belfry/css';
  readonly configShape: Readonly<Record<string, ConfigShape>> = {
    css: { '*': { source: 'string', destination: 'string', includePaths: ['string'], compress: 'boolean' } },
  };

  onBootstrap({ application }: MvcEvent): void {
    if (application.development)
      application.events.attach('route', rebuildListener(application), { name: 'belfry.css', priority: 8500 });
  }
}
