import { Optional, type Type } from '@nestjs/common';
import { injectionsOf } from './injections.js';

/**
 * Without a required app, Nest would fail on one of its services before Lys could name the app.
 * Marking those injections optional leaves the refusal to the composition check, which always runs.
 */
export function deferMissingServices(components: readonly Type[], requiredServices: readonly Type[]): void {
  for (const component of components) {
    const parameters = (Reflect.getOwnMetadata('design:paramtypes', component) ?? []) as Type[];
    parameters.forEach((parameter, index) => {
      if (requiredServices.includes(parameter)) Optional()(component, undefined, index);
    });
  }
}

/** The same for `@InjectRepository` of one of these entities, whose refusal says what to do instead. */
export function deferRepositories(components: readonly unknown[], entities: readonly Type[]): void {
  for (const component of components.filter((each) => typeof each === 'function')) {
    for (const { token, index, key } of injectionsOf(component)) {
      if (!entities.some(({ name }) => token === `${name}Repository`)) continue;
      if (key === undefined) Optional()(component, undefined, index as number);
      else Optional()(component.prototype as object, key);
    }
  }
}
