import { BelfryError, describeValue } from '../errors/index.ts';
import {
  andThen,
  EventManagerAware,
  type MaybePromise,
  isThenable,
  Origin,
  type ResultHandler,
  requestScopeOf,
  type Scope,
} from '../events/internal.ts';
import { type HttpRequest, type HttpResponse, toHttpResponse } from '../http/index.ts';
import type { Router } from '../router/index.ts';
import { type HelperEnvironment, HelperSet, type PageContext } from './helper-set.ts';
import { Page } from './page.ts';
import { selectJsonRenderer, selectTemplateRenderer, writeBody } from './strategies.ts';
import type { TemplateStack } from './template-stack.ts';
import { type Renderer, ViewEvent, type ViewEvents } from './view-event.ts';
import { copyOf, type Variables, ViewModel } from './view-model.ts';

/** The request whose response is being rendered. */
export interface RenderContext extends PageContext {
  readonly scope: Scope;
  readonly interruption: Error | undefined;
  readonly request: HttpRequest;
  readonly response: HttpResponse;
  helpers: HelperSet | undefined;
  /** Accepts a response that a listener of the view has returned. */
  respond(response: HttpResponse): void;
  readonly responded: boolean;
}

interface RenderOptions {
  /** With `'text'`, `<%= %>` escapes nothing, and a line end after a printed value is kept. */
  format?: 'html' | 'text';
  /** Makes `url()` and `asset()` return absolute URLs, which start with `http.baseUrl`. */
  absoluteUrls?: boolean;
}

/** Renders view models and templates. Its events choose the renderer for each model. */
export class View extends EventManagerAware<ViewEvents> {
  /** @internal */
  readonly templateRenderer: Renderer = {
    contentType: 'text/html; charset=utf-8',
    render: (model) => this.render(model),
  };
  readonly #environment: HelperEnvironment;
  readonly #router: Router;

  /** @internal */
  constructor(environment: HelperEnvironment, router: Router) {
    super();
    this.#environment = environment;
    this.#router = router;
    this.events.attachFor(Origin.belfry, 'renderer', selectJsonRenderer, {
      name: 'belfry.json-renderer',
      priority: 10000,
    });
    this.events.attachFor(Origin.belfry, 'renderer', selectTemplateRenderer, { name: 'belfry.template-renderer' });
    this.events.attachFor(Origin.belfry, 'response', writeBody, { name: 'belfry.write-body' });
  }

  /** @internal */
  get templates(): TemplateStack {
    return this.#environment.templates;
  }

  /** Whether a folder of `viewManager.templatePathStack` has the template. */
  has(template: string): boolean {
    return this.templates.has(template);
  }

  /**
   * Renders a template, or a model with its children, to a string. It needs no request, adds no layout, triggers no
   * event, and has a title and placeholders of its own.
   */
  async render(
    template: string | ViewModel,
    variables: object = {},
    { format, absoluteUrls }: RenderOptions = {},
  ): Promise<string> {
    const scope = requestScopeOf(this.events.shared);
    const basePath = this.#router.baseUrl?.configuredPrefix;
    const url: PageContext['url'] = (route, params, given) => {
      const options = absoluteUrls ? { ...given, forceCanonical: true } : { basePath, ...given };
      const assemble = (): string => this.#router.assemble(route!, params, options);
      return scope ? scope.enter(assemble) : assemble();
    };
    const environment =
      format === 'text' ? { ...this.#environment, templates: this.templates.asText } : this.#environment;
    const helpers = new HelperSet(environment, { page: new Page(), url, scope, absoluteUrls });
    const renderTree = (model: ViewModel): MaybePromise<string> => fillTemplate(model, helpers, renderTree);
    return renderTree(template instanceof ViewModel ? template : new ViewModel(variables, { template }));
  }

  /** @internal Renders the root model into the response. */
  respond(model: ViewModel, context: RenderContext): MaybePromise<void> {
    const e = new ViewEvent(this, model, context.request, context.response);
    const { interruption } = context;
    const resultHandler = new ViewResultHandler(context);
    const body = this.#renderModel(e, resultHandler);
    if (!isThenable(body)) return this.#write(e, body, resultHandler);
    return body.then((text) => {
      if (context.interruption !== interruption) throw context.interruption;
      return this.#write(e, text, resultHandler);
    });
  }

  #renderModel(e: ViewEvent, resultHandler: ViewResultHandler): MaybePromise<string> {
    const chosen = this.#trigger('renderer', e, resultHandler);
    if (chosen !== undefined) return chosen.then(() => this.#triggerRendererPost(e, resultHandler));
    return this.#triggerRendererPost(e, resultHandler);
  }

  #triggerRendererPost(e: ViewEvent, resultHandler: ViewResultHandler): MaybePromise<string> {
    if (resultHandler.context.responded) return '';
    const pending = this.#trigger('renderer.post', e, resultHandler);
    return pending === undefined
      ? this.#useRenderer(e, resultHandler)
      : pending.then(() => this.#useRenderer(e, resultHandler));
  }

  #useRenderer(
    { renderer, model, request, response }: ViewEvent,
    resultHandler: ViewResultHandler,
  ): MaybePromise<string> {
    const { context } = resultHandler;
    if (context.responded) return '';
    if (renderer === undefined)
      throw new BelfryError('BELFRY_NO_RENDERER', 'No listener on the view\'s "renderer" event returned a renderer.');
    if (renderer !== this.templateRenderer) {
      const body = renderer.render(model);
      // Only a native promise is guaranteed to run its callbacks in this request's async context.
      return isThenable(body) ? Promise.resolve(body) : body;
    }
    const helpers = (context.helpers ??= new HelperSet(this.#environment, context));
    return fillTemplate(model, helpers, (child) =>
      this.#renderModel(new ViewEvent(this, child, request, response), resultHandler),
    );
  }

  #write(e: ViewEvent, body: string, resultHandler: ViewResultHandler): MaybePromise<void> {
    if (resultHandler.context.responded) return undefined;
    e.result = body;
    e.response.body = undefined;
    return this.#trigger('response', e, resultHandler);
  }

  #trigger(name: keyof ViewEvents, e: ViewEvent, resultHandler: ViewResultHandler): PromiseLike<void> | undefined {
    e.name = name;
    return this.events.chain(name, resultHandler.context.scope).walk(e, resultHandler);
  }
}

class ViewResultHandler implements ResultHandler<ViewEvent> {
  readonly interruptible: boolean = true;
  readonly context: RenderContext;

  constructor(context: RenderContext) {
    this.context = context;
  }

  next(result: unknown, e: ViewEvent, index: number): number {
    if (typeof result === 'object' && result !== null) {
      if (e.name === 'renderer' && typeof (result as Partial<Renderer>).render === 'function')
        e.renderer = result as Renderer;
      else {
        const response = toHttpResponse(result);
        if (response) this.context.respond(response);
      }
    }
    const isDecided = e.name === 'renderer' && e.renderer !== undefined;
    return isDecided || e.propagationStopped || this.context.responded ? Infinity : index + 1;
  }
}

/** Renders the children in order, then the model's template with their output among its variables. */
function fillTemplate(
  model: ViewModel,
  helpers: HelperSet,
  renderChild: (child: ViewModel) => MaybePromise<string>,
): MaybePromise<string> {
  const { children, template } = model;
  const finish = (variables: Variables): MaybePromise<string> =>
    template == null ? ((variables.content as string | undefined) ?? '') : helpers.render(template, variables);
  if (children.length === 0) return finish(model.variables);

  const variables = copyOf(model.variables);
  for (const child of children) variables[child.captureTo] = '';
  const from = (index: number): MaybePromise<string> => {
    const child = children[index];
    if (child === undefined) return finish(variables);
    if (child.terminal) throw terminalChildError(child);
    return andThen(renderChild(child), (output) => {
      (variables[child.captureTo] as string) += output;
      return from(index + 1);
    });
  };
  return from(0);
}

function terminalChildError(child: ViewModel): BelfryError {
  return new BelfryError(
    'BELFRY_TERMINAL_CHILD',
    `The view model of ${describeValue(child.template)} is terminal, but it is already another model's child.`,
    {
      hint: 'Set "terminal" in the action, or in a listener on the controller\'s dispatch with a priority above -100.',
    },
  );
}
