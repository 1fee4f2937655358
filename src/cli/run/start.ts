import type { Application } from '../../mvc/index.ts';
import { paint, say } from '../output/terminal.ts';
import { type Address, addressFromEnvironment, listenFailure, urlOf } from './address.ts';
import { bootApplication } from './open-application.ts';
import { defaultBaseUrlToOwn } from './own-base-url.ts';

export async function start(root: string): Promise<void> {
  const address = addressFromEnvironment();
  await serve(await bootApplication(root), address);
}

/** Starts listening and prints the URL. The operating system chooses the port if `address.port` is 0. */
async function serve(app: Application, address: Address): Promise<void> {
  try {
    const port = Number(/:(\d+)$/.exec(await app.listen(address))![1]);
    defaultBaseUrlToOwn(app, { ...address, port });
    say(`Listening on ${paint('bold', urlOf({ ...address, port }))}`);
  } catch (error) {
    await app.close();
    throw listenFailure(error, address);
  }
}
