import { Optional, type Type } from '@nestjs/common';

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
