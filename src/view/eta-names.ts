/** The names that Eta itself defines in a template, besides `it`. */
export const ETA_NAMES = [
  'include',
  'includeAsync',
  'layout',
  'output',
  'capture',
  'captureAsync',
  'block',
  'blockAsync',
  'options',
];
