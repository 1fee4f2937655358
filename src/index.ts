// The entry `belfry`. A name that is exported here can never be removed.
export { type ConfigShape, readDataFile } from './config/index.ts';
export type { GeneratedTypes } from './conventions/index.ts';
export * from './events/index.ts';
export { HttpError, HttpRequest, HttpResponse } from './http/index.ts';
export { Inspector } from './inspection/index.ts';
export { ModuleManager } from './module-manager/index.ts';
export {
  AbstractActionController,
  AbstractController,
  AbstractRestfulController,
  Application,
  type ApplicationEvents,
  type ApplicationOptions,
  type Command,
  type CommandInput,
  type Config,
  defineConfig,
  type EntryKinds,
  guard,
  JsonStrategy,
  listen,
  type ListenerAggregate,
  type ListenerEntry,
  Logger,
  Loop,
  type Module,
  MvcEvent,
  Priority,
  type RuntimeErrorEvent,
  XhrLayoutListener,
} from './mvc/index.ts';
export { route, type RouteDescription, type RouteMatch, Router, type Routes } from './router/index.ts';
export { inject, injectable, type Provider, ServiceManager, type Token } from './services/index.ts';
export { JsonModel, Page, type Renderer, View, type ViewEvent, type ViewHelpers, ViewModel } from './view/index.ts';
