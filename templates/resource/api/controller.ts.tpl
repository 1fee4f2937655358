%% const changes = files.length ? `${pascal}Changes` : `${pascal}Fields`;
%% const needsOwner = references.some((field) => field.target.isOwned);
%% const schema = (name, owner) => (references.length ? `this.${many}.checked(${name}${needsOwner ? `, ${owner}` : ''})` : name);
%% const imports = [...new Set([changes, `${pascal}Fields`, `${pascal}Json`, `${pascal}Query`])].sort();
import { AbstractRestfulController, injectable } from 'belfry';
import { endpoint } from 'belfry/api';
%% if (isOwned) {
import { Identity } from 'belfry/auth';
%% }
import { Input } from 'belfry/input';
import { z } from 'zod';
import { {{imports.join(', ')}} } from '../schemas.ts';
%% if (files.length) {
import { {{pascal}}Files } from '../services/{{dashed}}-files.ts';
%% }
import { {{service}} } from '../services/{{module}}.ts';

const params = z.object({ id: z.coerce.number().int() });

@injectable()
export class {{pascal}}Controller extends AbstractRestfulController {
  constructor(
    private readonly {{many}}: {{service}},
%% if (files.length) {
    private readonly files: {{pascal}}Files,
%% }
%% if (isOwned) {
    private readonly identity: Identity,
%% }
    private readonly input: Input,
  ) {
    super();
  }
%% if (isOwned) {

  /** Every endpoint needs a login: see `auth.resources` in module.ts. */
  getResourceId() {
    return '{{module}}';
  }
%% }

  @endpoint({ summary: 'List the {{pluralWords}}', query: {{pascal}}Query, response: z.array({{pascal}}Json), paged: true })
  override async getList() {
    return this.{{many}}.list(await this.input.query({{pascal}}Query){{isOwned ? ', await this.#userId()' : ''}});
  }

  @endpoint({ summary: 'Get one {{words}}', params, response: {{pascal}}Json })
  override get() {
    return this.#load();
  }

  @endpoint({ summary: 'Create one {{words}}', body: {{pascal}}Fields, response: {{pascal}}Json, status: 201 })
  override async create() {
%% if (needsOwner) {
    const ownerId = await this.#userId();
%% }
    const fields = await this.input.body({{schema(`${pascal}Fields`, 'ownerId')}});
    const id = await this.{{many}}.create(fields{{needsOwner ? ', ownerId' : isOwned ? ', await this.#userId()' : ''}});
    this.response.setHeader('location', this.url('api-{{module}}', { id }));
    return this.{{many}}.get(id);
  }

  @endpoint({ summary: 'Replace one {{words}}', params, body: {{changes}}, response: {{pascal}}Json })
  override async update() {
    const {{one}} = await this.#load();
    await this.{{many}}.update({{one}}, await this.input.body({{schema(changes, `${one}.ownerId`)}}));
    return this.{{many}}.get({{one}}.id);
  }

  @endpoint({ summary: 'Delete one {{words}}', params, status: 204, errors: { 409: 'Other records refer to it' } })
  override async delete() {
    await this.{{many}}.delete(await this.#load());
  }
%% for (const file of files) {

  @endpoint({ summary: 'Download the {{file.label.toLowerCase()}} of one {{words}}', params })
  async download{{file.pascal}}Action() {
    return this.files.download((await this.#load()).{{file.name}});
  }
%% }

%% if (isOwned) {
  /** Returns the {{words}} in the URL, if the policy in module.ts allows it. */
  async #load() {
    const {{one}} = await this.{{many}}.get((await this.input.params(params)).id);
    await this.identity.authorize('{{dashed}}.manage', {{one}});
    return {{one}};
  }

  async #userId() {
    return Number((await this.identity.require()).id);
  }
%% } else {
  /** Returns the {{words}} in the URL. */
  async #load() {
    return this.{{many}}.get((await this.input.params(params)).id);
  }
%% }
}
