import { describeSource, findWipes } from '../../../config/index.ts';
import { BelfryError } from '../../../errors/index.ts';
import type { LoadedConfig } from '../../model/loaded-config.ts';
import { ADDON_SECTIONS, isAddonLoaded } from './addon-sections.ts';

/** Finds each `null` that removes the listeners or the access rules of other sources. */
export function wipedGuards(loaded: LoadedConfig): BelfryError[] {
  return ['listeners', ...ADDON_SECTIONS.filter((section) => isAddonLoaded(section, loaded))]
    .flatMap((section) => findWipes(loaded.sources, section))
    .filter(({ path }) => !isOrdinaryRemoval(path))
    .map(({ key, source, losers }) => {
      const names = [...new Set(losers.map(describeSource))].join(' and ');
      return new BelfryError(
        'BELFRY_NULL_WIPES_CONFIG',
        `${key} in ${describeSource(source)} is null, which removes all that is set there by ${names}.`,
        { hint: `Leave the key out. ${adviceFor(key)}` },
      );
    });
}

/** Whether `null` is the documented way to switch this setting off, or to get its default back. */
function isOrdinaryRemoval([section, key, inner, ...deeper]: readonly string[]): boolean {
  if (section === 'auth') return key === 'loginRoute';
  if (key === 'rateLimits') return inner !== undefined && deeper.length === 0;
  // Without its list of routes, CORS opens every path.
  return key === 'headers' || (key === 'cors' && inner !== 'routes');
}

function adviceFor(key: string): string {
  if (key === 'listeners') return 'To switch one listener off, list { name, enabled: false }.';
  if (key === 'auth.denyByDefault') return 'To switch it off, write false.';
  if (key === 'security' || key === 'security.rateLimits')
    return 'To remove one rate limit, set security.rateLimits.<name> to null.';
  return 'To change a setting, give its new value, or change it where it is set.';
}
