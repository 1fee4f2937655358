import { describeValue, didYouMean } from '../../errors/index.ts';
import {
  AbstractActionController,
  AbstractController,
  AbstractRestfulController,
  actionNames,
  type ApplicationParts,
  type ControllerEntry,
  inFakeRequest,
  isControllerClass,
  routeOrigin,
} from '../../mvc/internal.ts';
import { fixedActionOf } from '../reports/route-reference.ts';

const INHERITED = [AbstractActionController, AbstractRestfulController].map(({ prototype }) => prototype.onDispatch);

export function checkControllers(parts: ApplicationParts): string[] {
  const { controllers } = parts;
  return controllers.entries.flatMap((entry) => {
    const sample = sampleOf(entry, parts);
    if (sample === undefined || sample instanceof AbstractController) return [];
    const name = controllers.names.find((each) => controllers.find(each) === entry);
    const subject = name === undefined ? 'A route leads to' : `The controller "${name}" is`;
    return `${subject} ${entry.definition.name}, which is no controller, so its requests are a 404.\nExtend AbstractActionController or AbstractRestfulController.`;
  });
}

export function checkRoutes(parts: ApplicationParts): string[] {
  const subject = (name: string): string => `The route "${name}" (${routeOrigin(parts, name)})`;
  const unreachable = parts.router
    .unreachable()
    .map(({ name, reason }) => `${subject(name)} is unreachable. ${reason}`);
  const missing = parts.router.describe().flatMap((route) => {
    const entry = route.parameters.includes('controller')
      ? undefined
      : parts.controllers.find(route.defaults.controller);
    const controller = entry && sampleOf(entry, parts);
    // A custom onDispatch may handle any action.
    if (!(controller instanceof AbstractController) || !INHERITED.includes(controller.onDispatch)) return [];
    const action = fixedActionOf(route, controller);
    if (action === undefined || actionNames(controller).includes(action)) return [];
    // An arrow function in a field exists only on an instance. If no instance can be built, the route is not reported.
    const instance = instanceOf(entry!, parts);
    if (instance === undefined) return [];
    const actions = actionNames(instance);
    if (actions.includes(action)) return [];
    const problem = `${subject(route.name)} leads to the action ${describeValue(action)}, which ${controller.constructor.name} does not have.`;
    return [problem, didYouMean(action, actions)].filter(Boolean).join('\n');
  });
  return [...unreachable, ...missing];
}

/**
 * Returns an object with the controller's prototype. A factory must be run for that; if it fails, the result is
 * `undefined`.
 */
function sampleOf(entry: ControllerEntry, parts: ApplicationParts): object | undefined {
  const { definition } = entry;
  if (definition.useClass && (definition.delegators.length === 0 || !isControllerClass(definition.useClass)))
    return Object.create(definition.useClass.prototype as object) as object;
  return instanceOf(entry, parts);
}

function instanceOf({ definition }: ControllerEntry, parts: ApplicationParts): object | undefined {
  try {
    return Object(inFakeRequest(parts, (scope) => parts.services.create(definition, scope))) as object;
  } catch {
    return undefined;
  }
}
