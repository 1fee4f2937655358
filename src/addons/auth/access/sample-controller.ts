const MAX_PARAMETERS = 32;
/** Ends a constructor that loops until a dependency tells it to stop. */
const MAX_USES = 10_000;

/**
 * The fields of a controller, which only an instance has. The constructor gets stand-ins that do nothing, so no service
 * is built, and a field that holds one of them is left out. The result is `undefined` if the constructor throws.
 */
export function sampleFields(prototype: object): [string, unknown][] | undefined {
  let usesLeft = MAX_USES;
  const use = (): unknown => {
    if (usesLeft-- === 0) throw new Error('The constructor needs its real dependencies.');
    return standIn;
  };
  // Its `then` never calls back, so work that awaits a dependency goes no further.
  const standIn: unknown = new Proxy(function () {}, {
    get(_, key) {
      if (key === Symbol.toPrimitive) return () => '';
      return key === Symbol.iterator ? () => [].values() : use();
    },
    set: () => true,
    apply: use,
    construct: () => use() as object,
  });
  try {
    const parameters = Array.from({ length: MAX_PARAMETERS }, () => standIn);
    const sample = Reflect.construct(prototype.constructor, parameters) as object;
    return Object.entries(sample).filter(([, value]) => value !== standIn);
  } catch {
    return undefined;
  }
}
