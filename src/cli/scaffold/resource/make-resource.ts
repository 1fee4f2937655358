import { isPasswordName } from '../../../conventions/index.ts';
import { paint } from '../../output/terminal.ts';
import { applyPlan } from '../apply-plan.ts';
import { addToNavigation, listModule } from '../edits.ts';
import type { Plan } from '../plan.ts';
import { configMentions, layoutFileOf, type ProjectLayout, readProject } from '../project-layout.ts';
import { codeOf, quotedList } from './field-code.ts';
import { samplesOf } from './field-samples.ts';
import { extraNameOf } from './fields.ts';
import { hasFile } from './known-tables.ts';
import { renderTemplate } from './render-template.ts';
import { describeResource, type Resource, type ResourceOptions } from './resource.ts';

const USERS_SERVICE = 'modules/account/services/users.ts';

/** Writes a module for one kind of record, with its table, its pages or endpoints, and its tests. */
export async function makeResource(
  root: string,
  name: string,
  fields: readonly string[],
  options: ResourceOptions & { install: boolean },
): Promise<void> {
  const project = readProject(root);
  await applyPlan(project, planResource(project, describeResource(project, name, fields, options)), options);
}

function planResource(project: ProjectLayout, resource: Resource): Plan {
  const { module, pluralTitle, isApi, isOwned } = resource;
  const hasPages = layoutFileOf(project) !== undefined;
  // A site gets the CSRF check sooner or later, and an open API must go on working then.
  const hasCsrfCheck = hasPages || configMentions(project, /belfry\/security|\bSecurityModule\b/);
  const isCsrfExempt = isApi && !isOwned && hasCsrfCheck;
  const addsTokens = isApi && isOwned && !configMentions(project, /\bauthenticators\b[^\]]*\bAccessTokens\b/);
  const addons = [
    'db',
    ...(isApi ? ['api'] : ['input', 'session']),
    ...(!isApi || isCsrfExempt ? ['security'] : []),
    ...(isOwned ? ['auth'] : []),
  ];
  const values = { ...valuesOf(resource), addons, isCsrfExempt, addsTokens, optionsFile: project.optionsFile };
  const obstacle = obstacleToTests(project, resource);
  const templates = { ...moduleTemplates(resource), ...(obstacle === undefined && testTemplates(resource)) };
  const link = `<a href="<%= url('${module}') %>">${pluralTitle}</a>`;
  return {
    files: new Map(Object.entries(templates).map(([file, template]) => [file, renderTemplate(template, values)])),
    edits: [listModule(project, module, 'own'), ...(isApi ? [] : [addToNavigation(project, link)])],
    addons,
    packages: ['zod'],
    notes: [
      ...(obstacle === undefined ? [] : [`No tests were written, because ${obstacle}.`]),
      ...notesOn(project, resource, addsTokens),
    ],
  };
}

function moduleTemplates({ module, dashed, fields, isApi }: Resource): Record<string, string> {
  const folder = `modules/${module}`;
  const views = isApi ? [] : ['index', 'show', 'form'];
  const kind = isApi ? 'api' : 'pages';
  return {
    [`${folder}/module.ts`]: 'module.ts',
    [`${folder}/schemas.ts`]: `${kind}/schemas.ts`,
    [`${folder}/migrations/create-${module}.ts`]: 'migration.ts',
    [`${folder}/services/${module}.ts`]: 'service.ts',
    ...(fields.some((field) => field.kind === 'file') && { [`${folder}/services/${dashed}-files.ts`]: 'files.ts' }),
    [`${folder}/controllers/${dashed}-controller.ts`]: `${kind}/controller.ts`,
    ...Object.fromEntries(views.map((view) => [`${folder}/view/${module}/${dashed}/${view}.eta`, `pages/${view}.eta`])),
  };
}

function testTemplates({ module, dashed, isApi }: Resource): Record<string, string> {
  return {
    [`test/${module}/add-${dashed}.ts`]: 'add-record.ts',
    [`test/${module}/${module}.test.ts`]: `${isApi ? 'api' : 'pages'}/test.ts`,
  };
}

/** Returns the variables of the templates. */
function valuesOf(resource: Resource): object {
  const hasFiles = resource.fields.some(({ kind }) => kind === 'file');
  const fields = resource.fields.map((field) => ({
    ...field,
    ...codeOf(field, resource),
    extraName: extraNameOf(field),
    samples: samplesOf(field, resource.isApi && !hasFiles),
  }));
  const ofKind = (...kinds: string[]): typeof fields => fields.filter(({ kind }) => kinds.includes(kind));
  const factories = fields.flatMap(({ target, samples }) => (samples && target?.factory) ?? []);
  return {
    ...resource,
    fields,
    labelField: fields.find(({ name }) => name === resource.labelField?.name),
    files: ofKind('file'),
    references: ofKind('reference'),
    searched: ofKind('string', 'text', 'choice'),
    notSecret: fields.filter(({ name }) => isPasswordName(name)).map(({ name }) => name),
    factories: [...new Map(factories.map((factory) => [factory.file, factory])).values()],
    ofKind,
    has: (...kinds: string[]) => ofKind(...kinds).length > 0,
    quotedList,
    key: (name: string) => (name.includes('-') ? `'${name}'` : name),
  };
}

function obstacleToTests(project: ProjectLayout, { fields, isOwned }: Resource): string | undefined {
  if (isOwned && !hasFile(project, USERS_SERVICE)) return 'they register users as `belfry make auth` does';
  const field = fields.find(({ target, isOptional }) => target && !target.factory && !isOptional);
  return field && `they need a row in ${field.target!.table}, and test/${field.target!.module} cannot add one`;
}

function notesOn(project: ProjectLayout, resource: Resource, addsTokens: boolean): string[] {
  const { path, module, dashed, pluralWords, fields, isApi, isOwned } = resource;
  const notes = [
    isApi
      ? `Its endpoints are at ${paint('bold', path)}. \`npm run belfry -- openapi\` describes them.`
      : `Its list is at ${paint('bold', path)}`,
    `It triggers ${dashed}.created, ${dashed}.updated and ${dashed}.deleted, for your listeners.`,
  ];
  if (addsTokens)
    notes.push('A client needs an access token. node_modules/belfry/docs/tokens.md shows how to issue one.');
  const usesDatabase = configMentions(project, /['"]belfry\/db['"]|\bDbModule\b/);
  if (
    usesDatabase &&
    fields.some(({ kind }) => kind === 'date') &&
    !configMentions(project, /\bdates['"]?:\s*['"]?text/)
  )
    notes.push(paint('yellow', "On PostgreSQL and MariaDB, its dates need the setting `db: { dates: 'text' }`."));
  if (!isOwned) {
    const cure = `To require a login, give the controller in modules/${module} a resource: see node_modules/belfry/docs/resources.md.`;
    notes.push(paint('yellow', `Everyone can read, edit and delete ${pluralWords}, without a login.\n`) + cure);
  }
  return notes;
}
