import { BelfryError } from '../../errors/index.ts';
import { paint } from '../output/terminal.ts';
import { addToLiteral, type Edit, listModule } from './edits.ts';
import { MAIN_MODULE, type ModuleFolder } from './module-folders.ts';
import { type Name, wordsOf } from './names.ts';
import type { Plan } from './plan.ts';
import { isApiOnly, type ProjectLayout } from './project-layout.ts';
import type { Registration } from './register.ts';
import { fillTemplate } from './templates.ts';
import { assertNotExists } from './write-files.ts';

/** Finds the path in `route: '/a'`, `route: 'GET /a'` and `route.get('/a', ...)`. */
const ROUTE_PATH = /\broute(?::|\.(?!group\b)\w+\()\s*['"][A-Za-z,| ]*([^'"[]*)/g;

export function planModule(project: ProjectLayout, name: Name): Plan {
  const module = name.dashed;
  const page = `/${module}`;
  assertNotExists(project.root, `modules/${module}`);
  const owner = moduleWithRoute(project, page);
  if (owner) throw nameTakenError(`${owner.file} has a route for ${page}`);

  // Routes with the same name are merged, so the new route would replace an existing one.
  const definition = new RegExp(`\\b${module}['"]?:\\s*(?:route\\.|\\{\\s*(?:type|route):)`);
  const isRouteTaken = project.modules.some(({ text }) => definition.test(text));
  const route = keyFor(isRouteTaken ? `${module}.index` : module);
  const values = { module, route, page, className: `${name.pascal}Module`, title: name.title };
  const index = { dashed: 'index', pascal: 'Index', title: name.title };
  return {
    files: new Map([
      [
        `modules/${module}/module.ts`,
        fillTemplate(isApiOnly(project) ? 'make/api-module.ts' : 'make/module.ts', values),
      ],
      ...controllerFiles(project, module, index, page),
    ]),
    edits: [listModule(project, module, 'own')],
    notes: [pageNote(page)],
  };
}

export function planController(project: ProjectLayout, name: Name, module: ModuleFolder, { api = false } = {}): Plan {
  const className = `${name.pascal}Controller`;
  const file = `controllers/${name.dashed}-controller.ts`;
  assertNotDeclared(project, module, className, file);
  // Beside pages, endpoints go below the default `api.prefix`.
  const prefix = api && !isApiOnly(project) ? '/api' : '';
  const paths = [...(module.name === MAIN_MODULE ? [name.dashed] : []), `${module.name}/${name.dashed}`];
  const pages = paths.map((path) => `${prefix}/${path}`);
  const page = pages.find((each) => moduleWithRoute(project, each) === undefined);
  if (page === undefined) throw nameTakenError(`There is a route for ${pages.at(-1)}`);
  // The one-line form needs no import.
  const importsRoute = /^import \{[^}]*[\s,]route\s*(?:,[^}]*)?\} from ['"]belfry['"]/m.test(module.text);
  const item = fillTemplate(importsRoute ? 'make/route.ts' : 'make/one-line-route.ts', {
    route: keyFor(`${module.name}.${name.dashed}`),
    page,
    className,
  });
  return {
    files: controllerFiles(project, module.name, name, page, api),
    addons: api ? ['api'] : [],
    ...registrationIn(module, className, file, { path: ['router', 'routes'], brackets: '{}', item: item.trim() }),
    notes: [api ? `Its endpoint is ${paint('bold', page)}` : pageNote(page)],
  };
}

export function planListener(project: ProjectLayout, name: Name, module: ModuleFolder): Plan {
  const className = `${name.pascal}Listener`;
  const file = `listeners/${name.dashed}-listener.ts`;
  assertNotDeclared(project, module, className, file);
  return {
    files: classFiles(project, module.name, 'listener', file, { className, name: name.dashed }),
    ...registrationIn(module, className, file, { path: ['listeners'], brackets: '[]', item: className }),
  };
}

export function planService(project: ProjectLayout, name: Name, module: ModuleFolder): Plan {
  const file = `services/${name.dashed}.ts`;
  // A class named Logger, Config or Date would shadow the class that the surrounding code uses.
  const shadowsAnother = name.pascal === 'Logger' || name.pascal in globalThis || declares(module, name.pascal);
  const className = shadowsAnother ? `${name.pascal}Service` : name.pascal;
  assertNotDeclared(project, module, className, file);
  return {
    files: classFiles(project, module.name, 'service', file, { className }),
    ...registrationIn(module, className, file, {
      path: ['serviceManager', 'providers'],
      brackets: '[]',
      item: className,
    }),
  };
}

function controllerFiles(
  project: ProjectLayout,
  module: string,
  name: Name,
  page: string,
  api = false,
): Map<string, string> {
  const template = `${wordsOf(module).join('-')}/${wordsOf(name.pascal).join('-')}/index`;
  const view = `modules/${module}/view/${template}.eta`;
  const values = { className: `${name.pascal}Controller`, title: name.title, page, template, view };
  const file = `controllers/${name.dashed}-controller.ts`;
  if (api || isApiOnly(project)) return classFiles(project, module, 'api-controller', file, values);
  return classFiles(project, module, 'controller', file, values).set(view, fillTemplate('make/view.eta', values));
}

/** Returns the files for a class and its test. The folders in test/ mirror those in modules/. */
export function classFiles(
  { optionsFile }: ProjectLayout,
  module: string,
  kind: string,
  file: string,
  own: Record<string, string>,
): Map<string, string> {
  const values = { ...own, module, file, optionsFile };
  return new Map([
    [`modules/${module}/${file}`, fillTemplate(`make/${kind}.ts`, values)],
    [`test/${module}/${file.replace(/ts$/, 'test.ts')}`, fillTemplate(`make/${kind}.test.ts`, values)],
  ]);
}

export function registrationIn(
  module: ModuleFolder,
  className: string,
  file: string,
  place: Pick<Registration, 'path' | 'brackets' | 'item'>,
): { edits: Edit[] } {
  const importLine = `import { ${className} } from './${file}';`;
  return { edits: [addToLiteral(module.file, { ...place, within: 'getConfig', importLine })] };
}

function pageNote(page: string): string {
  return `Its page is ${paint('bold', page)}`;
}

export function assertNotDeclared(
  { root }: ProjectLayout,
  module: ModuleFolder,
  className: string,
  file: string,
): void {
  assertNotExists(root, `modules/${module.name}/${file}`);
  if (declares(module, className)) throw nameTakenError(`${module.file} uses the name ${className}`);
}

export function declares({ text }: ModuleFolder, identifier: string): boolean {
  const declarations = text.match(/^import\b[^'"]*|\b(?:class|const|let|function|interface|type|enum) +[\w$]+/gm) ?? [];
  return declarations.some((each) => each.split(/[^\w$]+/).includes(identifier));
}

export function moduleWithRoute({ modules }: ProjectLayout, page: string): ModuleFolder | undefined {
  return modules.find(({ text }) => [...text.matchAll(ROUTE_PATH)].some(([, path]) => path === page));
}

export function keyFor(name: string): string {
  return /^[a-z]\w*$/.test(name) ? name : `'${name}'`;
}

export function nameTakenError(problem: string): BelfryError {
  return new BelfryError('BELFRY_NAME_TAKEN', `${problem} already.`, {
    hint: 'Nothing was changed. Choose another name.',
  });
}
