import { Application, type ApplicationOptions, type Config } from '../../index.ts';
import { explainingMissingInstall, loadOptions } from './load-options.ts';

export type Adjust = (options: ApplicationOptions) => ApplicationOptions | Promise<ApplicationOptions>;

export async function bootApplication(
  root: string,
  adjust: Adjust = (options) => options,
  init: typeof Application.init = Application.init,
): Promise<Application> {
  const options = await adjust(await loadOptions(root));
  return explainingMissingInstall(root, () => init(options));
}

/** Returns the merged configuration. No service is built, so this needs no database. */
export async function readConfig(root: string): Promise<Readonly<Config>> {
  const options = await loadOptions(root);
  return explainingMissingInstall(root, () => Application.readConfig(options));
}
