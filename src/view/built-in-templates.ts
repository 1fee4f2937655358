/** An error page is a fragment inside the application's layout, or a whole document if there is no layout. */
const ERROR_PAGE = `<% if (it.standalone) { %><!doctype html>
<html lang="<%= it.locale ?? 'en' %>">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title><%= it.title %></title>
<% } %>
<% headTitle(it.title) %>
<h1><%= it.status %> <%= it.title %></h1>
<% if (it.message !== it.title) { %><p><%= it.message %></p><% } %>
<% if (it.stack) { %><pre><%= it.stack %></pre><% } %>
`;

/** These are used if the application has no template with the same name. */
export const BUILT_IN_TEMPLATES: ReadonlyMap<string, string> = new Map([
  ['error/404', ERROR_PAGE],
  ['error/index', ERROR_PAGE],
]);
