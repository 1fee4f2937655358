import { Application } from '../../index.ts';
import { type Adjust, bootApplication } from './open-application.ts';

/**
 * Boots the application, runs `work`, and closes the application. Another program may be reading the result from
 * standard output, so everything that the application logs or prints goes to standard error.
 */
export async function inspectApplication<Result>(
  root: string,
  work: (app: Application) => Promise<Result>,
  isCheck: boolean,
): Promise<Result> {
  const { write } = process.stdout;
  process.stdout.write = process.stderr.write.bind(process.stderr);
  let app: Application | undefined;
  try {
    // A logger that the application configures would write directly to the file descriptor, and bypass the redirect.
    const withoutOwnLogger: Adjust = (options) => ({
      ...options,
      logger: options.logger === false ? false : undefined,
    });
    app = await bootApplication(root, withoutOwnLogger, isCheck ? Application.initForCheck : Application.init);
    return await work(app);
  } finally {
    await app?.close();
    process.stdout.write = write;
  }
}
