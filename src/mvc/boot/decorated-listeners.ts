import { checkShape } from '../../config/index.ts';
import { BelfryError } from '../../errors/index.ts';
import { type Author, type Class, isClass } from '../../events/internal.ts';
import type { ServiceDefinition } from '../../services/index.ts';
import { decoratedEntries, type DecoratedEntry, type EntryListener } from '../model/listener-entry.ts';
import type { EntryAttacher } from './entry-attacher.ts';
import { isControllerClass } from './entry-targets.ts';
import { LISTEN_SHAPE } from './listener-list.ts';
import type { ApplicationParts } from './parts.ts';

type Attachment = Parameters<EntryAttacher['attach']>;

/** Attaches the methods that `@listen` has marked, once for each class, or for each object that is listed itself. */
export class DecoratedListeners {
  readonly #parts: ApplicationParts;
  readonly #entries: EntryAttacher;
  readonly #done = new WeakSet<object>();

  constructor(parts: ApplicationParts, entries: EntryAttacher) {
    this.#parts = parts;
    this.#entries = entries;
  }

  /** `owner` is a service's token or an object, and `target` its class. Returns whether that has `@listen` methods. */
  async attach(target: Class | undefined, owner: unknown, author: Author): Promise<boolean> {
    const entries = target ? decoratedEntries(target) : [];
    if (target === undefined || entries.length === 0) return false;
    const key = typeof owner === 'object' ? owner! : target;
    if (this.#done.has(key)) return true;
    this.#done.add(key);
    for (const entry of entries) {
      const attachment = isControllerClass(target)
        ? ofController(target, entry, author)
        : this.#ofService(target, entry, owner, author);
      await this.#entries.attach(...attachment);
    }
    return true;
  }

  /** Attaches the marked methods of all controllers and providers. */
  async attachAll(): Promise<void> {
    const { controllers, services, shared } = this.#parts;
    for (const { class: target, modules } of controllers.entries)
      await this.attach(target, target, { module: modules[0] });
    for (const definition of services.providers.all()) {
      if (definition.useToken) continue;
      const module = definition.modules.at(-1);
      await this.attach(
        classOf(definition),
        definition.token,
        module === undefined ? { file: definition.source } : { module },
      );
    }
    shared.onClass = (target) => this.#attachLate(target);
  }

  /**
   * Attaches the methods of a controller that is first seen after the boot, in a forward or a factory. It must not run
   * without its guards.
   */
  #attachLate(target: Class): void {
    if (this.#done.has(target)) return;
    const entries = isControllerClass(target) ? decoratedEntries(target) : [];
    const checked = entries.map((entry) => this.#entries.check(...ofController(target, entry, { file: target.name })));
    for (const entry of checked) entry?.attach(entry.listener);
    this.#done.add(target);
  }

  #ofService(target: Class, entry: DecoratedEntry, owner: unknown, author: Author): Attachment {
    const where = checkedPlace(target, entry);
    return [entry, { author, where }, () => this.#entries.resolve(owner, entry.method, where)];
  }
}

/** The class of a service, as far as it is known without building anything. */
export function classOf({ useClass, token, given, isAsync, instance }: ServiceDefinition): Class | undefined {
  const made: unknown = given ? given.value : isAsync ? instance : undefined;
  if (typeof made === 'object' && isClass(made?.constructor)) return made.constructor;
  return useClass ?? (isClass(token) ? token : undefined);
}

/**
 * A controller's `@listen` method is called on the controller that is being dispatched. No other instance is built for
 * it.
 */
function ofController(target: Class, entry: DecoratedEntry, author: Author): Attachment {
  const where = checkedPlace(target, entry);
  if (entry.target !== undefined || entry.queued) {
    throw new BelfryError(
      'BELFRY_INVALID_CONFIG',
      `${where} cannot have "target" or "queued": a controller listens to its own events only.`,
      { hint: 'Move the method to a service.' },
    );
  }
  // A subclass has inherited the entry, and attaches it itself.
  const listener: EntryListener = (event) => {
    const controller = event.target as Record<string, EntryListener> | undefined;
    return controller?.constructor === (target as unknown) ? controller![entry.method]!(event) : undefined;
  };
  const implementation: unknown = Reflect.get(target.prototype as object, entry.method);
  const name = `${target.name}.${entry.method}`;
  return [{ ...entry, target }, { author, where }, () => ({ listener, name, implementation })];
}

/** Checks the decorator's options, and returns its place as text for error messages. */
function checkedPlace(target: Class, entry: DecoratedEntry): string {
  const where = `@listen on ${target.name}.${entry.method}`;
  checkShape(entry, LISTEN_SHAPE, { source: where, path: 'options' });
  return where;
}
