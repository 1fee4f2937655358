<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title><%= headTitle(site.name) %></title>
    <link rel="icon" href="<%= asset('favicon.svg') %>">
    <link rel="stylesheet" href="<%= asset('css/site.css') %>">
  </head>
  <body>
    <header>
      <a href="<%= url('home') %>"><%= site.name %></a>
      <nav>
      </nav>
    </header>
    <main>
<%~ it.content %>
    </main>
    <footer>Built with Belfry</footer>
  </body>
</html>
