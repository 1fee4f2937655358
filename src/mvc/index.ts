export { Application } from './boot/application.ts';
export { AbstractActionController } from './controllers/abstract-action-controller.ts';
export { AbstractRestfulController } from './controllers/abstract-restful-controller.ts';
export { Logger } from './diagnostics/logger.ts';
export { JsonStrategy, XhrLayoutListener } from './listeners/stock-listeners.ts';
export { AbstractController } from './model/abstract-controller.ts';
export {
  type ApplicationOptions,
  type Command,
  type CommandInput,
  type Config,
  defineConfig,
  type Module,
} from './model/app-config.ts';
export { guard } from './model/guard.ts';
export { type EntryKinds, listen, type ListenerAggregate, type ListenerEntry } from './model/listener-entry.ts';
export { type ApplicationEvents, MvcEvent } from './model/mvc-event.ts';
export { Priority } from './model/priority.ts';
export type { RuntimeErrorEvent } from './model/runtime-error-event.ts';
export { Loop } from './runtime/loop.ts';
