<h1>Your application is running</h1>
<p class="lead">To change this page, edit <code>modules/application/view/application/index/index.eta</code></p>

<div class="cards">
  <section>
    <h2>Add accounts</h2>
    <p>Register, log in, and reset a password by mail.</p>
    <pre>npm run belfry -- make auth</pre>
  </section>
  <section>
    <h2>Add records</h2>
    <p>A table, with pages to list, search and edit it.</p>
    <pre>npm run belfry -- make resource note title:string</pre>
  </section>
  <section>
    <h2>Add a module</h2>
    <p>It comes with a route, a controller, a page and a test.</p>
    <pre>npm run belfry -- make module blog</pre>
  </section>
  <section>
    <h2>See what runs</h2>
    <p>List every listener of a request, in order.</p>
    <pre>npm run belfry -- explain GET /</pre>
  </section>
</div>

<% if (it.hasDevtools) { %>
<p>The <a href="/_belfry">devtools</a> show each request as a timeline of its events.</p>
<% } %>
