import { type Listener, Origin } from '../../events/internal.ts';
import { dispatchListener } from '../controllers/dispatcher.ts';
import { errorPageListeners } from '../listeners/error-pages.ts';
import { healthListener } from '../listeners/health.ts';
import { publicFilesListener } from '../listeners/public-files.ts';
import { renderListener } from '../listeners/render.ts';
import { refuseUnknownMethod, routeListener } from '../listeners/routing.ts';
import { sendListener } from '../listeners/send-response.ts';
import { injectViewModel, viewModelListeners } from '../listeners/view-models.ts';
import { AbstractController } from '../model/abstract-controller.ts';
import type { MvcEvent } from '../model/mvc-event.ts';
import type { ApplicationParts } from './parts.ts';

export const DEFAULT_TEMPLATES = { notFoundTemplate: 'error/404', exceptionTemplate: 'error/index' } as const;

type Row = readonly [event: string, priority: number, name: string, listener: Listener<MvcEvent>];

/** Attaches Belfry's own listeners. They are attached first, so they run before others of the same priority. */
export function attachDefaultListeners(parts: ApplicationParts): void {
  const { config, controllers, development, limits, logger, report, router, services, state, view } = parts;
  const { createViewModel, injectTemplate, isJsonEndpoint } = viewModelListeners(controllers, view.templates);
  const { showNotFound, showError, showActionNotFound } = errorPageListeners({
    notFoundTemplate: config.viewManager?.notFoundTemplate ?? DEFAULT_TEMPLATES.notFoundTemplate,
    exceptionTemplate: config.viewManager?.exceptionTemplate ?? DEFAULT_TEMPLATES.exceptionTemplate,
    development,
    isJsonEndpoint,
  });
  const render = renderListener(view);

  const onApplication: Row[] = [
    ['route', 10000, 'belfry.http-method', refuseUnknownMethod],
    ['route', 9000, 'belfry.health', healthListener({ health: config.health, services, logger, state })],
    ['route', 8000, 'belfry.public-files', publicFilesListener(parts.publicFiles)],
    ['route', 1, 'belfry.route', routeListener(router, controllers)],
    ['dispatch', -1, 'belfry.dispatch', dispatchListener({ controllers, services, forwardDepth: limits.forwardDepth })],
    ['dispatch', -90, 'belfry.not-found', showActionNotFound],
    ['dispatch.error', 1, 'belfry.not-found', showNotFound],
    ['dispatch.error', 1, 'belfry.error-page', showError],
    ['dispatch.error', -100, 'belfry.inject-view-model', injectViewModel],
    ['render', -10000, 'belfry.render', render],
    ['render.error', 1, 'belfry.error-page', showError],
    ['render.error', -100, 'belfry.inject-view-model', injectViewModel],
    ['render.error', -10000, 'belfry.render', render],
    ['finish', -10000, 'belfry.send', sendListener(state, report)],
  ];
  const onControllers: Row[] = [
    ['dispatch', -80, 'belfry.create-view-model', createViewModel],
    ['dispatch', -90, 'belfry.not-found', showActionNotFound],
    ['dispatch', -90, 'belfry.inject-template', injectTemplate],
    ['dispatch', -100, 'belfry.inject-view-model', injectViewModel],
  ];
  for (const [event, priority, name, listener] of onApplication)
    parts.events.attachFor(Origin.belfry, event, listener, { name, priority });
  for (const [names, priority, name, listener] of onControllers) {
    parts.shared.registry.attach(
      { identifiers: [AbstractController], names, listener, options: { name, priority }, origin: Origin.belfry },
      undefined,
    );
  }
}
