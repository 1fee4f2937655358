import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { addAboveContent, addSetting, type Edit, listModule, useLocaleInLayout } from './edits.ts';
import type { Plan } from './plan.ts';
import { configMentions, isApiOnly, layoutFileOf, type ProjectLayout, textOf } from './project-layout.ts';
import { dependenciesOf } from './packages.ts';

interface Addon {
  /** The add-ons that it loads. They are listed too, so that `config/application.ts` shows what runs. */
  readonly loads?: readonly string[];
  readonly packages?: readonly string[];
  /** Its page in the manual. */
  readonly page: string;
}

export const ADDONS: Readonly<Record<string, Addon>> = {
  api: { loads: ['input'], page: 'api' },
  auth: { loads: ['session'], page: 'auth' },
  css: { page: 'stylesheets' },
  db: { packages: ['kysely'], page: 'database' },
  devtools: { page: 'inspection' },
  i18n: { packages: ['intl-messageformat'], page: 'i18n' },
  input: { page: 'input' },
  live: { page: 'live' },
  mail: { packages: ['nodemailer'], page: 'mail' },
  queue: { page: 'queue' },
  schedule: { packages: ['croner'], page: 'schedule' },
  security: { page: 'security' },
  session: { page: 'session' },
  telemetry: { packages: ['@opentelemetry/api'], page: 'telemetry' },
};

/** An add-on needs one package of its list. The first is installed if the application has none of them. */
const CHOICES: Readonly<Record<string, readonly string[]>> = {
  css: ['sass', 'less', 'stylus'],
  db: ['libsql', 'pg', 'mysql2'],
  input: ['zod', 'valibot', 'arktype'],
};

const STYLESHEET = 'public/css/site.css';
const SKELETON = 'node_modules/belfry/templates/skeleton';

const FLASH_MESSAGES = `<% for (const message of await flashMessages()) { %>
      <p role="status" class="<%= message.type %>"><%= message.text %></p>
<% } %>`;

const FIRST_CATALOGUE = `# The English messages. A template prints this one with t('home.title'):
#
# home:
#   title: Welcome
`;

/** Returns what the application lacks for these add-ons: packages, entries in `modules`, and first settings. */
export function planAddons(project: ProjectLayout, wanted: readonly string[]): Plan {
  const layout = layoutFileOf(project);
  const isStateless = isApiOnly(project) && !wanted.includes('session') && !configMentions(project, /belfry\/session/);
  const names = [...new Set(wanted.flatMap((name) => [...(ADDONS[name]!.loads ?? []), name]))].filter(
    (name) => name !== 'session' || !isStateless,
  );
  const installed = dependenciesOf(project.root);
  const packages = names.flatMap((name) => {
    const choices = CHOICES[name] ?? [];
    return [
      ...(ADDONS[name]!.packages ?? []),
      ...(choices.some((each) => each in installed) ? [] : choices.slice(0, 1)),
    ];
  });
  const edits = names.map((name) => listModule(project, `belfry/${name}`, 'add-on'));
  const files = new Map<string, string>();
  const notes: string[] = [];

  if (names.includes('db')) {
    packages.push(...driverOfEnvironment());
    // The settings of a database that is in use stay as they are, because they change what its queries return.
    if (!configMentions(project, /['"]belfry\/db['"]/)) edits.push(...databaseSettings(project));
    else if (!configMentions(project, /\bmigrateOnBoot\b/))
      notes.push('Run `npm run belfry -- migrate` for new tables, or set `db: { migrateOnBoot: true }`.');
  }
  if (names.includes('session') && layout && !textOf(project, layout).includes('flashMessages'))
    edits.push(addAboveContent(project, FLASH_MESSAGES));
  if (isStateless && !configMentions(project, /belfry\/auth/)) {
    if (names.includes('auth')) edits.push(addSetting(['auth'], 'session: false'));
    else if (names.includes('security'))
      notes.push('Each POST now needs a CSRF token. An API needs none once it has run `belfry make auth`.');
  }
  const styles = textOf(project, STYLESHEET);
  if (names.includes('input') && styles !== '' && !styles.includes('.field-error'))
    notes.push(`${STYLESHEET} does not style the form helpers. Copy the rules from ${SKELETON}/${STYLESHEET}.tpl`);
  if (names.includes('i18n') && !configMentions(project, /\blocales\b/)) {
    edits.push(addSetting(['i18n'], "locales: ['en']"), addSetting(['i18n'], "paths: ['locales']"));
    if (!existsSync(join(project.root, 'locales'))) files.set('locales/en.yaml', FIRST_CATALOGUE);
    if (layout) edits.push(useLocaleInLayout(project));
  }
  return { packages, files, edits, notes };
}

function databaseSettings(project: ProjectLayout): Edit[] {
  return Object.entries({ dates: "'text'", migrateOnBoot: 'true' })
    .filter(([key]) => !configMentions(project, new RegExp(`\\b${key}['"]?:`)))
    .map(([key, value]) => addSetting(['db'], `${key}: ${value}`));
}

function driverOfEnvironment(): string[] {
  const url = process.env.DATABASE_URL ?? '';
  if (/^postgres(?:ql)?:/.test(url)) return ['pg'];
  return /^(?:mysql|mariadb):/.test(url) ? ['mysql2'] : [];
}
