{
  "name": "{{name}}",
  "version": "0.1.0",
  "private": true,
  "type": "module",
  "belfry": { "envFile": ".env" },
  "scripts": {
    "dev": "{{exec}}belfry dev",
    "start": "{{exec}}belfry start",
    "build": "belfry build",
    "test": "vitest run",
    "typecheck": "belfry typecheck",
    "belfry": "{{exec}}belfry"
  },
  "dependencies": {
    "belfry": "file:{{tarball}}"
  },
  "devDependencies": {
    "@types/node": "{{nodeTypes}}",
    "typescript": "{{typescript}}",
    "vitest": "{{vitest}}"
  },
  "engines": {
    "node": "{{node}}"
  }
}
