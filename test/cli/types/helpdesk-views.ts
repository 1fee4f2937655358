export const view = (name: string) => `modules/tickets/view/tickets/${name}.eta`;

/** The templates of the module `tickets`. They have no mistakes. */
export const VIEWS: Record<string, string> = {
  [view('ticket/index')]: `<% headTitle('Tickets') %>
<p><%= it.next %> <%= it.banner %> <%~ it.sidebar %></p>
<% it.tickets.forEach((ticket, index) => { %>
  <a href="<%= url('ticket', { id: ticket.id }) %>">
    <%= ticket.body %>
  </a>
  <%= ticket.due %> <%= ticket.tags %> <%= ticket.owner.name %> <%= index + 1 %>
  <%~ partial('tickets/row', { ticket }) %>
<% }) %>
<% if (await isAllowed('admin')) { %>Admin<% } %>
<% if (!(await identity())) { %>Log in<% } %>
<%= (await isBusy()) ? 'busy' : '' %>
<% if (it.tickets.length > 0 && (await openCount())) { %>Some<% } %>
<%= await it.pending %>
<%= money(100) %>
<%= shout('a') %>
<%= csrfToken() %>
<%~ await partial('../slow') %>
<%~ include('../sidebar', { links: [] }) %>
<%~ include('/tickets/icon.svg') %>
<% const groups = {}; const seen = []; let last = null; let total = 0 %>
<% function label(each) { return each.body } %>
<% for (const each of it.tickets) { groups[each.status] = each; groups.last = each; seen.push(each); last = each } %>
<% total = 'none' %>
<% [1, 2].forEach((n) => { %><%= n %><% }) %>
<%= last?.body %> <%= label(seen[0]) %> <%= groups.last.body %> <%= new Date() - it.tickets[0].due %>
<%= { open: 'Open' }[it.next] %> <%= it.tickets[0].id == '1' %> <%= JSON.stringify(it) %>
<%~ capture(() => { %>text<% }) %>
<% if (it.next) %>yes
<% switch (it.next) { case 'a': %>A<% break; default: %>B<% } %>
<%= it.next; %> <%= it.next // a comment %>
`,
  [view('ticket/show')]: `<% const { ticket } = it %>
<h1><%= it.ticket.body %></h1>
<p><%= ticket.id %></p>
<p><%= it.warning %></p>
<p><%= it.isPreview ? 'Preview' : '' %></p>
<% if (ticket.status === 'open') { %>Open<% } %>
<a href="<%= url('tickets') %>">All</a>
<a href="<%= url('ticket-edit', { id: ticket.id }) %>">Edit</a>
<a href="<%= url('team/member', { team: 1, member: 2 }) %>">Owner</a>
<a href="<%= url() %>"><%= url('ticket', ticket) %></a>
`,
  [view('ticket/edit')]: `<% const { form } = it %>
<input value="<%= form.values.body %>">
<p><%= form.errors.cents %></p>
<p><%= form.values['owner[name]'] %> <%= form.errors['owner.name'] %> <%= it.retry %> <%= form.error %></p>
<p><%= it.form.values['cents'] %></p>
<%~ partial('tickets/field', { form, name: 'body' }) %>
<%~ field(form, 'cents', { type: 'number' }) %> <%~ formError(form) %>
<%~ field(form, 'owner[name]', { required: true, 'data-id': 1 }) %>
<% for (const name of ['body', 'cents']) { %><%= form.values[name] %><% } %>
<%= form.values.owner?.trim() %> <% headTitle(form.values.owner) %>
<% for (const [name, error] of Object.entries(form.errors)) { %><%= name %> <%= error %><% } %>
`,
  [view('ticket/about')]: '<h1>About</h1>\n',
  [view('ticket/loose')]: '<%= it.anything.at.all %>\n',
  [view('draft')]: '<%= it.draft %>\n',
  [view('row')]: `<% /* @variables { ticket: import('../../ticket-controller.ts').Ticket; compact?: boolean } */ %>
<li><%= it.ticket.status %></li>
`,
  [view('field')]: `<% /**
  * @variables <Form extends import('belfry/input').Form<unknown>> {
  *   form: Form;
  *   name: keyof Form['values'] & string;
  * }
  */ %>
<input name="<%= it.name %>" value="<%= it.form.values[it.name] %>">
`,
  [view('slow')]: '<%= await openCount() %>\n',
  [view('sidebar')]: `<% for (const [key, link] of Object.entries(it.links)) { %>
  <%= link %> <%= link.label %> <%= money(link) %> <% if (link) { %><%= money(link) %><% } %>
<% } %>
<%= it.links.map((link) => link.label).join() %> <%= it.whatever %>
<a href="<%= url('home') %>">Home</a>
`,
  'modules/tickets/view/tickets/icon.svg': '<svg></svg>\n',
};
