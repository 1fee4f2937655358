<% const user = await identity() %>
<div class="account">
<% if (user) { %>
  <a href="<%= url('account') %>"><%= user.email %></a>
  <form method="post" action="<%= url('logout') %>"><%~ csrfField() %><button>Log out</button></form>
<% } else { %>
  <a href="<%= url('login') %>">Log in</a>
  <a href="<%= url('register') %>">Register</a>
<% } %>
</div>
