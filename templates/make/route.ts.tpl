{{route}}: route.get('{{page}}', {{className}}, 'index')
