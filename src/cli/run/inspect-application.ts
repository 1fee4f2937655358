import { Application } from '../../index.ts';
import { type Adjust, bootApplication } from './open-application.ts';

/**
 * Boots, does the work, and closes. A program may be reading standard output for the result, so whatever the
 * application logs or prints meanwhile goes to standard error.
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
    // The application's own logger would write to the file descriptor, past the stream.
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
