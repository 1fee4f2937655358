import { join } from 'node:path';
import { type Config, type Module, route } from 'belfry';
import { DbModule } from 'belfry/db';
import { I18nModule } from 'belfry/i18n';
import { migrations } from './migrations.ts';
import { NoteController } from './note-controller.ts';
import { Notes } from './notes.ts';

export { Notes };

// This is the package's folder, both from src/ and from dist/.
const root = join(import.meta.dirname, '..');

export default class {{className}} implements Module {
  readonly name = '{{module}}';
  readonly dependencies = [DbModule, I18nModule];

  getConfig(): Config {
    return {
      router: { routes: { {{key}}: route.get('/{{module}}', NoteController, 'index') } },
      serviceManager: { providers: [Notes] },
      db: { migrations: { [this.name]: migrations } },
      viewManager: { templatePathStack: [join(root, 'view')] },
      http: { publicDirs: [join(root, 'public')] },
      i18n: { paths: [join(root, 'locales')] },
    };
  }
}
