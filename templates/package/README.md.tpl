# {{name}}

A module for Belfry. It serves `/{{module}}`. In an application, install it by its name or by the path of its tarball:

```sh
npm run belfry -- add {{name}}
```

## Work on it

```sh
npm install
npm run dev        # http://127.0.0.1:3000/{{module}}
npm test
npm run typecheck  # checks the code and the templates
npm pack           # builds dist/, and writes the tarball
```

| Path                    | What it holds                                               |
| ----------------------- | ----------------------------------------------------------- |
| `src/`                  | The module, its classes and its migrations                  |
| `view/`                 | Templates. An application can replace each one by its name  |
| `public/`               | Static files, in a folder that no other module uses         |
| `locales/`              | Messages, with a file for each language                     |
| `config/application.ts` | The application that tests and `npm run dev` use            |
| `vendor/`               | The Belfry that this package is developed with. Commit it   |

The package `belfry` on the public registry is another project. Keep the peer dependency `optional`, or npm installs it.
