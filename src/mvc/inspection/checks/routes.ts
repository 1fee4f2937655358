import { describeValue, didYouMean } from '../../../errors/index.ts';
import { isControllerClass } from '../../boot/entry-targets.ts';
import { routeOrigin } from '../../boot/register-services.ts';
import { AbstractActionController } from '../../controllers/abstract-action-controller.ts';
import { actionsOf } from '../../controllers/actions.ts';
import { AbstractController } from '../../controllers/abstract-controller.ts';
import { AbstractRestfulController } from '../../controllers/abstract-restful-controller.ts';
import type { ControllerEntry } from '../../controllers/controller-catalogue.ts';
import { dashed } from '../../controllers/naming.ts';
import type { Kernel } from '../../kernel.ts';
import { inImaginedRequest } from '../imagined-request.ts';
import { fixedActionOf } from '../route-reference.ts';
import { sourceText } from '../source-text.ts';

const INHERITED = [AbstractActionController, AbstractRestfulController].map(({ prototype }) => prototype.onDispatch);

export function checkControllers(kernel: Kernel): string[] {
  const { controllers } = kernel;
  return controllers.entries.flatMap((entry) => {
    const sample = sampleOf(entry, kernel);
    if (sample === undefined || sample instanceof AbstractController) return [];
    const name = controllers.names.find((each) => controllers.find(each) === entry);
    const subject = name === undefined ? 'A route leads to' : `The controller "${name}" is`;
    return `${subject} ${entry.recipe.name}, which is no controller, so its requests are a 404.\nExtend AbstractActionController or AbstractRestfulController.`;
  });
}

export function checkRoutes(kernel: Kernel): string[] {
  const subject = (name: string): string => `The route "${name}" (${routeOrigin(kernel, name)})`;
  const unreachable = kernel.router
    .unreachable()
    .map(({ name, reason }) => `${subject(name)} is unreachable. ${reason}`);
  const missing = kernel.router.describe().flatMap((route) => {
    const entry = route.parameters.includes('controller')
      ? undefined
      : kernel.controllers.find(route.defaults.controller);
    const controller = entry && sampleOf(entry, kernel);
    // An onDispatch of one's own may handle any action.
    if (!(controller instanceof AbstractController) || !INHERITED.includes(controller.onDispatch)) return [];
    const action = fixedActionOf(route, controller);
    const actions = actionNames(controller);
    if (action === undefined || actions.includes(action)) return [];
    const problem = `${subject(route.name)} leads to the action ${describeValue(action)}, which ${controller.constructor.name} does not have.`;
    return [problem, didYouMean(action, actions)].filter(Boolean).join('\n');
  });
  return [...unreachable, ...missing];
}

/** An object with the controller's prototype. Only a factory has to be run for that; if it fails, nothing is known. */
function sampleOf({ recipe }: ControllerEntry, kernel: Kernel): object | undefined {
  if (recipe.useClass && (recipe.delegators.length === 0 || !isControllerClass(recipe.useClass)))
    return Object.create(recipe.useClass.prototype as object) as object;
  try {
    return Object(inImaginedRequest(kernel, (scope) => kernel.services.create(recipe, scope))) as object;
  } catch {
    return undefined;
  }
}

/** An arrow function in a field exists only on instances, so the class's source is all there is to go by. */
function actionNames(controller: object): string[] {
  const fields = sourceText(controller.constructor).matchAll(/([\w$]+)Action(?:\s*=(?!=)|["'],)/g);
  return [
    ...actionsOf(Object.getPrototypeOf(controller) as object).keys(),
    ...[...fields].map(([, name]) => dashed(name!)),
  ];
}
