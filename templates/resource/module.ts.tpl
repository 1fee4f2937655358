%% const route = isApi ? `api-${module}` : module;
%% const controller = `${pascal}Controller`;
%% const migration = `create${pluralTitle.replace(/ (.)/g, (_, letter) => letter.toUpperCase())}`;
%% if (!isApi) {
import { join } from 'node:path';
%% }
import { type Config, type Module, route } from 'belfry';
%% if (addsTokens) {
import { AccessTokens } from 'belfry/auth';
%% }
import { z } from 'zod';
import { {{controller}} } from './controllers/{{dashed}}-controller.ts';
import { {{migration}} } from './migrations/create-{{module}}.ts';
%% if (isOwned) {
import type { {{type}} } from './schemas.ts';
%% }
%% if (files.length) {
import { {{pascal}}Files } from './services/{{dashed}}-files.ts';
%% }
import { {{service}} } from './services/{{module}}.ts';

const {{pascal}}Event = z.object({ {{camel}}Id: z.number() });
/** Any other id is a 404. */
const constraints = { id: '[1-9][0-9]{0,8}' };

export default class {{migration.slice(6)}}Module implements Module {
  readonly name = '{{module}}';
  readonly dependencies = {{quotedList([...addons.map((name) => `belfry/${name}`), ...neededModules])}};
  readonly triggers = {
    '{{dashed}}.created': {{pascal}}Event,
    '{{dashed}}.updated': {{pascal}}Event,
    '{{dashed}}.deleted': {{pascal}}Event,
  };

  getConfig(): Config {
    return {
      router: {
        routes: {
%% if (isApi) {
          {{key(route)}}: route.rest('{{path}}', {{controller}}, { constraints }),
%% for (const file of files) {
          '{{route}}-{{file.dashed}}': route.get('{{path}}/:id/files/{{file.dashed}}', {{controller}}, 'download-{{file.dashed}}', { constraints }),
%% }
%% } else if (files.length) {
          {{key(route)}}: route.resource('{{path}}', {{controller}}, {
            constraints,
            childRoutes: {
%% for (const file of files) {
              'download-{{file.dashed}}': route.get('/:id/files/{{file.dashed}}', {{controller}}, 'download-{{file.dashed}}', { constraints }),
%% }
            },
          }),
%% } else {
          {{key(route)}}: route.resource('{{path}}', {{controller}}, { constraints }),
%% }
        },
      },
%% if (isOwned) {
      auth: {
%% if (addsTokens) {
        authenticators: [AccessTokens],
%% }
        resources: { {{key(module)}}: 'user' },
        policies: { '{{dashed}}.manage': (user, {{one}}: {{type}}) => user !== undefined && user.id === {{one}}.ownerId },
      },
%% }
%% if (isCsrfExempt) {
      // These endpoints use no login, so a forged request gains nothing. Remove this line if you add one.
      security: { csrf: { exempt: { routes: ['{{route}}'] } } },
%% }
      serviceManager: { providers: [{{service}}{{files.length ? `, ${pascal}Files` : ''}}] },
      db: { migrations: { {{key(module)}}: { 'create-{{module}}': {{migration}} } } },
%% if (!isApi) {
      viewManager: { templatePathStack: [join(import.meta.dirname, 'view')] },
%% }
    };
  }
}
