%% const heading = labelField ? `${one}.${labelField.name}` : `\`${title} \${${one}.id}\``;
%% const others = fields.filter((field) => field.name !== labelField?.name);
<% const { {{one}} } = it %>
<% headTitle({{heading}}) %>
<h1>{{labelField ? labelField.display : `${title} <%= ${one}.id %>`}}</h1>
%% if (others.length) {

<dl>
%% for (const field of others) {
  <dt>{{field.label}}</dt>
  <dd>{{field.display}}</dd>
%% }
</dl>
%% }

<div class="actions">
  <a class="button" href="<%= url('{{module}}/edit', { id: {{one}}.id }) %>">Edit</a>
  <button class="danger" popovertarget="confirm">Delete</button>
  <a href="<%= url('{{module}}') %>">All {{pluralWords}}</a>
</div>

<div id="confirm" popover>
  <p>Delete this {{words}}? That cannot be undone.</p>
  <form class="actions" method="post" action="<%= url('{{module}}/delete', { id: {{one}}.id }) %>">
    <%~ csrfField() %>
    <button class="danger">Yes, delete it</button>
    <button class="secondary" type="button" popovertarget="confirm">Keep it</button>
  </form>
</div>
