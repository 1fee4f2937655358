const MAX_PARAMETERS = 32;
/** Stops a constructor that would loop forever on a fake dependency. */
const MAX_USES = 10_000;

/**
 * Returns a controller's instance fields by creating a sample instance. The constructor receives fake dependencies that
 * do nothing, so no service is created. Fields that hold a fake are left out. Returns `undefined` if the constructor
 * throws.
 */
export function sampleFields(prototype: object): [string, unknown][] | undefined {
  let usesLeft = MAX_USES;
  const use = (): unknown => {
    if (usesLeft-- === 0) throw new Error('The constructor needs its real dependencies.');
    return fake;
  };
  // The fake's `then` never calls back, so code that awaits a dependency stops there.
  const fake: unknown = new Proxy(function () {}, {
    get(_, key) {
      if (key === Symbol.toPrimitive) return () => '';
      return key === Symbol.iterator ? () => [].values() : use();
    },
    set: () => true,
    apply: use,
    construct: () => use() as object,
  });
  try {
    const parameters = Array.from({ length: MAX_PARAMETERS }, () => fake);
    const sample = Reflect.construct(prototype.constructor, parameters) as object;
    return Object.entries(sample).filter(([, value]) => value !== fake);
  } catch {
    return undefined;
  }
}
