{{route}}: { route: 'GET {{page}}', controller: {{className}}, action: 'index' }
