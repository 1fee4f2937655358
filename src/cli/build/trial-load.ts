// Loads the build whose path is the first argument. `belfry build` runs this before it replaces the old build. It is a
// separate process, because the building process has the TypeScript loader, which accepts imports that plain Node
// rejects.
import { messageOf } from '../../errors/index.ts';
import { readConfig } from '../run/open-application.ts';

try {
  await readConfig(process.argv[2]!);
  process.exit(0);
} catch (error) {
  process.stderr.write(messageOf(error), () => process.exit(1));
}
