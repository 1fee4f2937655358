const UNCHANGED = new Set(
  (
    'advice aircraft baggage data deer equipment evidence feedback fish furniture hardware homework information ' +
    'luggage media metadata money music news research series sheep software species staff'
  ).split(' '),
);

const IRREGULAR = new Map(
  (
    'alias:aliases alumnus:alumni appendix:appendices atlas:atlases axis:axes bias:biases cactus:cacti calf:calves ' +
    'canvas:canvases child:children criterion:criteria curriculum:curricula echo:echoes elf:elves epoch:epochs ' +
    'foot:feet fungus:fungi gas:gases goose:geese half:halves hero:heroes index:indexes iris:irises leaf:leaves ' +
    'lens:lenses life:lives loaf:loaves man:men matrix:matrices medium:media monarch:monarchs mouse:mice ox:oxen ' +
    'phenomenon:phenomena potato:potatoes quiz:quizzes scarf:scarves thief:thieves tomato:tomatoes tooth:teeth ' +
    'vertex:vertices veto:vetoes wolf:wolves'
  )
    .split(' ')
    .map((pair) => pair.split(':') as [string, string]),
);

/** The first ending that matches applies. */
const ENDINGS: readonly (readonly [RegExp, string])[] = [
  [/person$/, 'people'],
  [/(wo|sales|chair|business|crafts|fisher)man$/, '$1men'],
  [/(kni|wi)fe$/, '$1ves'],
  [/shelf$/, 'shelves'],
  [/sis$/, 'ses'],
  [/([^aeiou]|qu)y$/, '$1ies'],
  [/(s|x|z|ch|sh)$/, '$1es'],
  [/$/, 's'],
];

/** Returns the plural of an English word in lower case. */
export function pluralOf(word: string): string {
  if (UNCHANGED.has(word)) return word;
  const [ending, replacement] = ENDINGS.find(([pattern]) => pattern.test(word))!;
  return IRREGULAR.get(word) ?? word.replace(ending, replacement);
}

export function looksPlural(word: string): boolean {
  if (UNCHANGED.has(word) || IRREGULAR.has(word)) return false;
  return /(?:[^sui]s|people)$/.test(word) || [...IRREGULAR.values()].includes(word);
}
