import type { Command, CommandInput } from 'belfry';

/** `belfry {{command}}`. To use services, add `@injectable()` and a constructor that takes them. */
export class {{className}} implements Command {
  /** Returns the exit code. The arguments and options are described in module.ts. */
  run({ args: [name = 'world'], options }: CommandInput): number {
    console.log(`Hello, ${name}${options.loud ? '!' : '.'}`);
    return 0;
  }
}
