%% const changes = files.length ? `${pascal}Changes` : `${pascal}Fields`;
%% const needsOwner = references.some((field) => field.target.isOwned);
%% const schema = (name, owner) => (references.length ? `this.${many}.checked(${name}${needsOwner ? `, ${owner}` : ''})` : name);
%% const hasChoices = has('choice', 'reference');
%% const secrets = notSecret.length ? `notSecret: ${quotedList(notSecret)}` : '';
%% const amounts = ofKind('money');
%% const imports = [...new Set([changes, `${pascal}Fields`, `${pascal}Query`])].sort();
import { AbstractActionController, injectable, ViewModel } from 'belfry';
%% if (isOwned) {
import { Identity } from 'belfry/auth';
%% }
import { Input } from 'belfry/input';
import { Session } from 'belfry/session';
import { {{has('choice') && !references.length ? 'choices, ' : ''}}{{imports.join(', ')}} } from '../schemas.ts';
%% if (files.length) {
import { {{pascal}}Files } from '../services/{{dashed}}-files.ts';
%% }
import { {{service}} } from '../services/{{module}}.ts';

@injectable()
export class {{pascal}}Controller extends AbstractActionController {
  constructor(
    private readonly {{many}}: {{service}},
%% if (files.length) {
    private readonly files: {{pascal}}Files,
%% }
%% if (isOwned) {
    private readonly identity: Identity,
%% }
    private readonly input: Input,
    private readonly session: Session,
  ) {
    super();
  }
%% if (isOwned) {

  /** Every action needs a login: see `auth.resources` in module.ts. */
  getResourceId() {
    return '{{module}}';
  }
%% }

  async indexAction() {
    const query = await this.input.query({{pascal}}Query);
    return { {{many}}: await this.{{many}}.list(query{{isOwned ? ', await this.#userId()' : ''}}){{searched.length ? ', search: query.q' : ''}} };
  }

  async showAction() {
    return { {{one}}: await this.#load() };
  }

  async newAction() {
%% if (needsOwner) {
    const ownerId = await this.#userId();
%% }
    const form = await this.input.form({{schema(`${pascal}Fields`, 'ownerId')}}{{secrets && `, { ${secrets} }`}});
%% if (references.length) {
    const choices = await this.{{many}}.choices({{needsOwner ? 'ownerId' : ''}});
%% }
    if (!form.valid) return new ViewModel({ form{{hasChoices ? ', choices' : ''}} }, { template: '{{module}}/{{dashed}}/form' });
    const id = await this.{{many}}.create(form.data{{needsOwner ? ', ownerId' : isOwned ? ', await this.#userId()' : ''}});
    await this.session.flash('The {{words}} has been created.', 'success');
    return this.redirect('{{module}}/show', { id });
  }

  async editAction() {
    const {{one}} = await this.#load();
%% if (amounts.length) {
    const initial = {
      ...{{one}},
%% for (const { name, isOptional } of amounts) {
      {{name}}: {{isOptional ? `${one}.${name} === null ? null : ` : ''}}({{one}}.{{name}} / 100).toFixed(2),
%% }
    };
%% }
    const form = await this.input.form({{schema(changes, `${one}.ownerId`)}}, { initial{{amounts.length ? '' : `: ${one}`}}{{secrets && `, ${secrets}`}} });
%% if (references.length) {
    const choices = await this.{{many}}.choices({{needsOwner ? `${one}.ownerId` : ''}});
%% }
    if (!form.valid) return new ViewModel({ form{{hasChoices ? ', choices' : ''}}, {{one}} }, { template: '{{module}}/{{dashed}}/form' });
    await this.{{many}}.update({{one}}, form.data);
    await this.session.flash('The {{words}} has been saved.', 'success');
    return this.redirect('{{module}}/show', { id: {{one}}.id });
  }

  async deleteAction() {
    await this.{{many}}.delete(await this.#load());
    await this.session.flash('The {{words}} has been deleted.', 'success');
    return this.redirect('{{module}}');
  }
%% for (const file of files) {

  async download{{file.pascal}}Action() {
    return this.files.download((await this.#load()).{{file.name}});
  }
%% }

%% if (isOwned) {
  /** Returns the {{words}} in the URL, if the policy in module.ts allows it. */
  async #load() {
    const {{one}} = await this.{{many}}.get(Number(this.params.id));
    await this.identity.authorize('{{dashed}}.manage', {{one}});
    return {{one}};
  }

  async #userId() {
    return Number((await this.identity.require()).id);
  }
%% } else {
  /** Returns the {{words}} in the URL. */
  #load() {
    return this.{{many}}.get(Number(this.params.id));
  }
%% }
}
