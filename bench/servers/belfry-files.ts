import { Application } from 'belfry';
import { UserProvider } from 'belfry/auth';
import { PUBLIC_FOLDER } from './public-folder.ts';
import { LOOPBACK, reportTo } from './report.ts';

const app = await Application.init({
  modules: ['db', 'session', 'security', 'auth', 'input', 'queue'].map((name) => `belfry/${name}`),
  config: {
    db: { migrateOnBoot: true },
    http: { publicDir: PUBLIC_FOLDER },
    serviceManager: { providers: [{ token: UserProvider, useValue: { findById: () => undefined } }] },
  },
});
reportTo(await app.listen(LOOPBACK));
