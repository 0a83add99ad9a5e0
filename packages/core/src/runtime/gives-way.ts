import { Injectable } from '@nestjs/common';
import { CLASS_TYPE_METADATA } from '@nestjs/graphql';
import { LysLogger } from './lys-logger.js';

const yielding = new WeakSet<object>();

/**
 * For what a package adds once hosts have code of their own: an app, a service, fixtures, a GraphQL type, or
 * a class of webservices. Its lasting name begins with `Lys` or `lys`. It goes by the plain one too, unless
 * the application has something of that name. An entity's table cannot be renamed, so it must begin with `lys_`.
 * On a class of field resolvers, it is for the methods whose names begin with `lys`.
 *
 * ```ts
 * @ObjectType() @GivesWay() class ApiKeyNode {} // ApiKeyNode, or LysApiKeyNode beside a host's
 * ```
 */
export function GivesWay(): ClassDecorator {
  return (target) => {
    if (Reflect.hasOwnMetadata(CLASS_TYPE_METADATA, target))
      throw new Error(`Write @GivesWay() below the @ObjectType() or @InputType() of ${target.name}.`);
    yielding.add(target);
    Object.defineProperty(target, 'name', { value: `Lys${target.name}` });
  };
}

export const givesWay = (target: object): boolean => yielding.has(target);

/** `LysApiKeyNode` → `ApiKeyNode`. */
export const plainName = (lasting: string): string => lasting.replace(/^Lys/, '');

/** Settles the names of what gives way, with one warning for each that the application has taken. */
@Injectable()
export class GivenWay {
  readonly #told = new Set<string>();

  constructor(private readonly logger: LysLogger) {}

  nameOf(kind: string, plain: string, lasting: string, isTaken: boolean): string {
    if (!isTaken) return plain;
    if (!this.#told.has(lasting))
      this.logger.warn(`The application has its own ${plain}, so the built-in ${kind} is named ${lasting}`);
    this.#told.add(lasting);
    return lasting;
  }
}
