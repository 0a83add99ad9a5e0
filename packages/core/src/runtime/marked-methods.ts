import type { Discovery } from './discovery.js';

export interface MarkedMethod<Mark> {
  readonly mark: Mark;
  /** `Class.method`, for messages. */
  readonly label: string;
  readonly call: (...args: unknown[]) => unknown;
}

/** A decorator that only fits a method of this signature. */
export type DecoratorOf<Signature> = <Method extends Signature>(
  prototype: object,
  method: string | symbol,
  descriptor: TypedPropertyDescriptor<Method>,
) => void;

type Entry<Mark> = { readonly mark: Mark; readonly method: string | symbol };

/** The methods of providers that one kind of decorator has marked. */
export class MethodMarks<Mark> {
  readonly #key = Symbol('lys:marks');

  /** `same` says when a subclass's mark takes the place of its parent's on that method. */
  constructor(private readonly same: (a: Mark, b: Mark) => boolean) {}

  add(prototype: object, method: string | symbol, mark: Mark): void {
    const others = this.on(prototype).filter(
      (entry) => entry.method !== method || !this.same(entry.mark, mark),
    );
    Reflect.defineMetadata(this.#key, [...others, { mark, method }], prototype);
  }

  /** In import order. */
  find(discovery: Discovery): MarkedMethod<Mark>[] {
    return discovery.all<object>(Object).flatMap((provider) =>
      this.on(provider).map(({ mark, method }) => ({
        mark,
        label: `${provider.constructor.name}.${String(method)}`,
        call: (...args: unknown[]) =>
          (provider as Record<typeof method, MarkedMethod<Mark>['call']>)[method]?.(...args),
      })),
    );
  }

  private on(target: object): Entry<Mark>[] {
    return (Reflect.getMetadata(this.#key, target) as Entry<Mark>[] | undefined) ?? [];
  }
}
