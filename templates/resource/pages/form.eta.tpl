<% const heading = it.{{one}} ? 'Edit {{words}}' : 'New {{words}}' %>
%% if (files.length) {
<% const keeps = (stored) => (stored ? `Leave this empty to keep ${stored.split('/')[1]}` : undefined) %>
%% }
<% headTitle(heading) %>
<h1><%= heading %></h1>

<form method="post"{{files.length ? ' enctype="multipart/form-data"' : ''}}>
  <%~ csrfField() %>
  <%~ formError(it.form) %>
%% for (const field of fields) {
  <%~ field(it.form, '{{field.name}}'{{field.control}}) %>
%% if (field.kind === 'file' && field.isOptional) {
<% if (it.{{one}}?.{{field.name}}) { %>
  <%~ field(it.form, '{{field.extraName}}', { type: 'checkbox' }) %>
<% } %>
%% }
%% }
  <div class="actions">
    <button>Save</button>
    <a href="<%= it.{{one}} ? url('{{module}}/show', { id: it.{{one}}.id }) : url('{{module}}') %>">Cancel</a>
  </div>
</form>
