# {{name}}

{{kind}} on Belfry.

```sh
npm install
npm run dev        # http://127.0.0.1:3000, restarts on every change; devtools at /_belfry
npm test
npm run typecheck  # checks the code and the templates
npm start          # serves the sources for production; set PORT and HOST
npm run build      # writes build/; run it with `node build/server.js`
```

## Add features

```sh
npm run belfry -- make auth
npm run belfry -- make resource ticket title:string body:text --owned
npm run belfry -- make module blog
npm run belfry -- make listener audit --module blog
npm run belfry -- add mail
npm run belfry -- --help
```

| Path                     | What it holds                                                     |
| ------------------------ | ----------------------------------------------------------------- |
| `config/application.ts`  | The list of modules                                               |
| `config/autoload/`       | Settings: `global.ts` for every machine, `local.ts` for this one  |
| `.env.example`           | Copy it to `.env` for this machine's variables, such as `PORT`    |
| `modules/<name>/`        | A module: `module.ts`, its classes, and its templates in `view/`  |
| `public/`                | Static files, served unchanged                                    |
| `test/`                  | Tests, in the same folders as in `modules/`                       |
| `vendor/`                | The Belfry that this application depends on. Commit it            |

The manual is in `node_modules/belfry/docs/`; start with `tutorial.md`. The package `belfry` on the public registry is
another project: do not install it.
