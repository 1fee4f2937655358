{
  "name": "{{name}}",
  "version": "0.1.0",
  "description": "A module for Belfry",
  "keywords": ["belfry"],
  "type": "module",
  "exports": "./dist/module.js",
  "files": ["dist", "locales", "public", "view"],
  "scripts": {
    "dev": "belfry dev",
    "test": "vitest run",
    "typecheck": "belfry typecheck",
    "belfry": "belfry",
    "prebuild": "node -e \"fs.rmSync('dist', { recursive: true, force: true })\"",
    "build": "tsc -p tsconfig.build.json",
    "prepack": "npm run --silent build"
  },
  "peerDependencies": {
    "belfry": "^{{version}}",
    "intl-messageformat": "{{intlPeer}}",
    "kysely": "{{kyselyPeer}}"
  },
  "peerDependenciesMeta": {
    "belfry": { "optional": true }
  },
  "devDependencies": {
    "@types/node": "{{nodeTypes}}",
    "belfry": "file:{{tarball}}",
    "intl-messageformat": "{{intl}}",
    "kysely": "{{kysely}}",
    "libsql": "{{libsql}}",
    "typescript": "{{typescript}}",
    "vitest": "{{vitest}}"
  },
  "engines": {
    "node": "{{node}}"
  }
}
