<% headTitle(t('{{module}}.title')) %>
<link rel="stylesheet" href="<%= asset('{{module}}/notes.css') %>" />
<h1><%= t('{{module}}.title') %></h1>
<p><%= t('{{module}}.count', { count: it.notes.length }) %></p>
<% for (const note of it.notes) { %>
<p class="{{module}}-note"><%= note.text %></p>
<% } %>
