import { BelfryError } from '../../../errors/index.ts';
import type { Class, EventManager } from '../../../events/internal.ts';
import { wasCalled, watchMethod } from '../../../module-manager/index.ts';
import type { ControllerCheck } from '../../controllers/controller-catalogue.ts';
import type { Mistakes } from '../../diagnostics/mistakes.ts';
import { AbstractController } from '../../model/abstract-controller.ts';
import type { LoadedConfig } from '../../model/loaded-config.ts';
import { requireApiAddon, unreadResources } from './addon-sections.ts';

/** The methods in which a Laminas controller attaches its listeners. */
const LAMINAS_METHODS = ['attachDefaultListeners', 'setEventManager'];

/**
 * Finds the mistakes of a controller when it is dispatched. Before that, the class behind a forward or a factory is
 * unknown, and the constructor has had no chance to call a Laminas method itself.
 */
export function controllerCheck(loaded: LoadedConfig, mistakes: Mistakes): ControllerCheck {
  return {
    prepare(target) {
      requireApiAddon(target, loaded);
      for (const name of LAMINAS_METHODS) watchMethod(Object(target.prototype) as object, name);
    },
    passes(controller, ofClass) {
      if (!(controller instanceof AbstractController)) return true;
      requireApiAddon(controller.constructor as Class, loaded);
      const found = [
        ...unreadResources(controller.constructor as Class, loaded),
        ...unusedMethods(controller, ofClass as EventManager),
        ...unusedIdentifier(controller),
      ];
      for (const mistake of found) mistakes.report(mistake);
      return found.length === 0;
    },
  };
}

function unusedMethods(controller: AbstractController, ofClass: EventManager): BelfryError[] {
  return LAMINAS_METHODS.flatMap((name) => {
    const method: unknown = Reflect.get(controller, name);
    if (typeof method !== 'function' || (wasCalled(method) ?? hasOwnListeners(controller, ofClass))) return [];
    return new BelfryError(
      'BELFRY_LAMINAS_FORM',
      `${controller.constructor.name} has ${name}(), which Laminas calls but Belfry does not, so its listeners are never attached.`,
      {
        hint: 'Attach them to this.events in the constructor, or list them under "listeners" with the class as "target".',
      },
    );
  });
}

/** If a method could not be watched, a listener on the controller's own events shows that it was called. */
function hasOwnListeners(controller: AbstractController, ofClass: EventManager): boolean {
  const common = ofClass.registrations('dispatch');
  return controller.events
    .registrations('dispatch')
    .some((each) => each.name !== 'belfry.action' && !common.includes(each));
}

function unusedIdentifier(controller: AbstractController): BelfryError[] {
  const given: unknown = Reflect.get(controller, 'eventIdentifier');
  if (given == null) return [];
  const identifiers: readonly unknown[] = controller.events.identifiers;
  if ([given].flat().every((each) => identifiers.includes(each))) return [];
  return [
    new BelfryError(
      'BELFRY_LAMINAS_FORM',
      `${controller.constructor.name} has "eventIdentifier", which Laminas reads but Belfry does not, so listeners on that identifier never run for it.`,
      {
        hint: 'Give those listeners the class as their target, or call this.events.addIdentifiers() in the constructor.',
      },
    ),
  ];
}
