/** Cancels a registration permanently. It works with `using`. */
export interface Handle extends Disposable {
  cancel(): void;
}

export function createHandle(cancel: () => void): Handle {
  return { cancel, [Symbol.dispose]: cancel };
}
