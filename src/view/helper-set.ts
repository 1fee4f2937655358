import type { MaybePromise, Scope } from '../events/internal.ts';
import type { AssembleOptions, RouteParams } from '../router/index.ts';
import type { ServiceManager } from '../services/index.ts';
import type { Page } from './page.ts';
import { type PagerTexts, renderPager } from './pager.ts';
import { partialName, type TemplateStack } from './template-stack.ts';
import { copyOf } from './view-model.ts';

/**
 * A function that templates can call, or a factory that creates the helper. A factory runs at most once for each page.
 */
export type ViewHelper =
  | ((...args: never[]) => unknown)
  | { useFactory: (services: ServiceManager, page: HelperPage) => unknown };

/** What a helper's factory can use of the page that is being rendered. */
interface HelperPage {
  /** Renders a template, as the helper `partial` does. It returns a promise only if the template uses `await`. */
  readonly partial: (template: string, variables?: object) => MaybePromise<string>;
}

/**
 * The types of view helpers, as templates see them. `belfry typecheck` uses them. A module adds its own by augmenting it:
 *
 * @example
 * declare module 'belfry' {
 *   interface ViewHelpers { cartCount: () => Promise<number> }
 * }
 */
export interface ViewHelpers {}

/** What the built-in helpers need to know about the page that is being rendered. */
export interface PageContext {
  readonly page: Page;
  /** The request that the page is rendered for, if any. */
  readonly scope: Scope | undefined;
  /** Whether `asset()` returns absolute URLs. */
  readonly absoluteUrls?: boolean | undefined;
  readonly request?: { readonly query: Readonly<Record<string, unknown>> };
  url(route?: string, params?: RouteParams, options?: AssembleOptions): string;
}

export interface HelperEnvironment {
  readonly templates: TemplateStack;
  readonly services: ServiceManager;
  readonly helpers: ReadonlyMap<string, ViewHelper>;
  readonly assets: { url(path: string, options?: { forceCanonical?: boolean }): string };
}

export const BUILT_IN_HELPERS: readonly string[] = ['url', 'asset', 'headTitle', 'placeholder', 'partial', 'pager'];

const ABSOLUTE = { forceCanonical: true };

/** The helpers of one page. Each is created when a template first uses it. */
export class HelperSet {
  readonly #environment: HelperEnvironment;
  readonly #context: PageContext;
  #instances: Map<string, unknown> | undefined;

  constructor(environment: HelperEnvironment, context: PageContext) {
    this.#environment = environment;
    this.#context = context;
  }

  render(template: string, variables: Record<string, unknown>): MaybePromise<string> {
    return this.#environment.templates.get(template)(variables, { helpers: this });
  }

  /** `template` is the name of the template that uses the helper. */
  helper(name: string, template: string): unknown {
    const helper = this.#environment.helpers.get(name);
    if (helper === undefined) return this.#builtIn(name, template);
    const instances = (this.#instances ??= new Map());
    if (!instances.has(name)) instances.set(name, this.#create(helper));
    return instances.get(name);
  }

  /**
   * Binds the helper to this page's request, because a template may call it from a callback that another request runs.
   */
  #create(helper: ViewHelper): unknown {
    const { scope } = this.#context;
    const { services } = this.#environment;
    const build = (own: ServiceManager): unknown =>
      typeof helper === 'function'
        ? helper
        : helper.useFactory(own, { partial: this.#builtIn('partial', '') as HelperPage['partial'] });
    if (scope === undefined) return build(services);
    const instance = typeof helper === 'function' ? helper : scope.enter(() => build(services.of(scope)));
    if (typeof instance !== 'function') return instance;
    // A proxy keeps the function's own properties.
    return new Proxy(instance, {
      apply: (target, self, args) => scope.enter((): unknown => Reflect.apply(target, self, args)),
    });
  }

  #builtIn(name: string, caller: string): unknown {
    const context = this.#context;
    switch (name) {
      case 'url':
        return (route?: string, params?: RouteParams, options?: AssembleOptions) => context.url(route, params, options);
      case 'asset':
        return (path: string, options?: { forceCanonical?: boolean }) => {
          const url = (): string => this.#environment.assets.url(path, context.absoluteUrls ? ABSOLUTE : options);
          return context.scope ? context.scope.enter(url) : url();
        };
      case 'headTitle':
        return (part?: string) => context.page.headTitle(part);
      case 'placeholder':
        return (key: string, content?: string) => context.page.placeholder(key, content);
      case 'pager':
        return (paged: { page: number; pageCount: number }, texts?: PagerTexts) =>
          renderPager(paged, (page) => pageUrl(context, page), texts);
      default:
        return (template: string, variables: object = {}) => {
          const render = (): MaybePromise<string> => this.render(partialName(template, caller), copyOf(variables));
          return context.scope ? context.scope.enter(render) : render();
        };
    }
  }
}

/** Keeps the rest of the query. Without a request's route, the link is relative to wherever the page is shown. */
function pageUrl(context: PageContext, page: number): string {
  const { request } = context;
  return request ? context.url(undefined, {}, { query: { ...request.query, page } }) : `?page=${page}`;
}
