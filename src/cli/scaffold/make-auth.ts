import { BelfryError } from '../../errors/index.ts';
import { paint } from '../output/terminal.ts';
import { applyPlan } from './apply-plan.ts';
import { addSetting, addToNavigation, listModule } from './edits.ts';
import { fileThatCreates } from './module-sources.ts';
import type { Plan } from './plan.ts';
import { moduleWithRoute } from './plans.ts';
import { configMentions, isApiOnly, type ProjectLayout, readProject } from './project-layout.ts';
import { fillTemplates } from './templates.ts';

const MODULE = 'account';
const ROUTES = ['register', 'login', 'logout', 'account', 'forgot-password', 'reset-password'];

/** Writes the module `account`, with pages, or with token endpoints if the application is only an API. */
export async function makeAuth(root: string, options: { install: boolean }): Promise<void> {
  const project = readProject(root);
  await applyPlan(project, planAuth(project), options);
}

function planAuth(project: ProjectLayout): Plan {
  const isApi = isApiOnly(project);
  assertRoomForAccounts(project, isApi);
  const values = { optionsFile: project.optionsFile };
  const hasBaseUrl = configMentions(project, /\bbaseUrl\b/);
  return {
    files: new Map([
      ...fillTemplates('auth/shared', values),
      ...fillTemplates(isApi ? 'auth/api' : 'auth/pages', values),
    ]),
    addons: ['db', 'auth', 'security', isApi ? 'api' : 'input', 'queue', 'mail'],
    packages: ['zod'],
    edits: [
      listModule(project, MODULE, 'own'),
      ...(hasBaseUrl ? [] : [addSetting(['http'], 'baseUrl: process.env.APP_URL')]),
      ...(isApi ? [] : [addToNavigation(project, "<%~ await includeAsync('account/menu') %>")]),
    ],
    notes: [
      `${isApi ? `Get a token with a POST to ${paint('bold', '/api/register')}` : `Register at ${paint('bold', '/register')}`}\n` +
        'Until you set SMTP_URL, each mail is a file in data/mail/. Devtools shows it at /_belfry/mail.\n' +
        `Production needs ${isApi ? 'APP_URL and SMTP_URL' : 'APP_URL, SMTP_URL and SESSION_SECRET'}.`,
    ],
  };
}

function assertRoomForAccounts(project: ProjectLayout, isApi: boolean): void {
  const refuse = (problem: string, cure: string): never => {
    throw new BelfryError('BELFRY_NAME_TAKEN', problem, { hint: `Nothing was changed. ${cure}` });
  };
  if (configMentions(project, /\bUserProvider\b/))
    refuse('The application has accounts already: it provides a UserProvider.', 'To start again, remove that module.');
  if (project.modules.some(({ name }) => name === MODULE))
    refuse(`modules/${MODULE} already exists.`, 'The accounts need that name, so rename your module.');
  const withUsers = fileThatCreates(project, 'users');
  if (withUsers)
    refuse(`${withUsers} creates the table "users".`, 'The accounts need that name, so rename your table.');

  for (const name of isApi ? [...ROUTES, 'change-password'] : ROUTES) {
    const path = `${isApi ? '/api' : ''}/${name}`;
    const withPath = moduleWithRoute(project, path);
    if (withPath) refuse(`${withPath.file} has a route for ${path} already.`, 'Remove that route, or change its path.');
    // Routes with the same name are merged.
    const definition = new RegExp(`[\\s{,]['"]?${name}['"]?:\\s*(?:route\\.|\\{\\s*(?:type|route):)`);
    const withName = project.modules.find(({ text }) => definition.test(text));
    if (withName) refuse(`${withName.file} has a route named "${name}" already.`, 'Rename that route.');
  }
}
