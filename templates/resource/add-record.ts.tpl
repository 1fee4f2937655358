import { Database } from 'belfry/db';
import type { TestApp } from 'belfry/testing';
import type { {{type}} } from '../../modules/{{module}}/schemas.ts';
%% for (const factory of factories) {
import { {{factory.name}} } from '..{{factory.file.slice(4)}}';
%% }

/** Stores one {{words}} for a test, and returns its id. */
export async function add{{pascal}}(app: TestApp{{isOwned ? ', ownerId: number' : ''}}, changes: Partial<{{type}}> = {}): Promise<number> {
  const { id } = await app.application.services
    .get(Database)
    .insertInto('{{table}}')
    .values({
%% if (isOwned) {
      ownerId,
%% }
%% for (const { name, samples, kind, isOptional } of fields) {
      {{name}}: {{!samples || (isOptional && kind === 'file') ? 'null' : samples.other}},
%% }
      ...changes,
    })
    .returning('id')
    .executeTakeFirstOrThrow();
  return id;
}
