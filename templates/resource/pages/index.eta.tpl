%% const columns = fields.filter((field) => field.name !== labelField?.name && field.kind !== 'text').slice(0, 4);
%% const aligned = (field) => (['integer', 'money'].includes(field.kind) ? ' class="number"' : '');
<% headTitle('{{pluralTitle}}') %>
<div class="heading">
  <h1>{{pluralTitle}}</h1>
  <a class="button" href="<%= url('{{module}}/new') %>">New {{words}}</a>
</div>
%% if (searched.length) {

<form role="search">
  <input type="search" name="q" value="<%= it.search %>" aria-label="Search {{pluralWords}}">
  <button class="secondary">Search</button>
</form>
%% }

<% if (it.{{many}}.total === 0) { %>
<p class="empty">{{searched.length ? `<%= it.search ? 'Nothing matches your search.' : 'No ${pluralWords} yet.' %>` : `No ${pluralWords} yet.`}}</p>
<% } else { %>
<div class="table">
  <table>
    <thead>
      <tr>
        <th>{{labelField?.label ?? title}}</th>
%% for (const field of columns) {
        <th{{aligned(field)}}>{{field.label}}</th>
%% }
      </tr>
    </thead>
    <tbody>
<% for (const {{one}} of it.{{many}}.items) { %>
      <tr>
        <td><a href="<%= url('{{module}}/show', { id: {{one}}.id }) %>">{{labelField ? labelField.display : `${title} <%= ${one}.id %>`}}</a></td>
%% for (const field of columns) {
        <td{{aligned(field)}}>{{field.display}}</td>
%% }
      </tr>
<% } %>
    </tbody>
  </table>
</div>
<%~ pager(it.{{many}}) %>
<% } %>
