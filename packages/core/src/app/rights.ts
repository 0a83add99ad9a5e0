import { Injectable } from '@nestjs/common';
import type { Right } from '../access/right.js';
import { Store } from '../data/store.js';
import { refuseBootOn } from '../errors/boot-error.js';
import { namesakes } from '../runtime/names.js';
import { Composition } from './composition.js';

/** The rights that this application's rules name, and those that its apps list. */
@Injectable()
export class Rights {
  /** By code. */
  readonly all: readonly Right[];

  /** @internal */
  constructor({ apps }: Composition, { models }: Store) {
    const named = new Set([...apps.flatMap(({ rights = [] }) => rights), ...models.rights]);
    this.all = [...named].sort((a, b) => (a.code < b.code ? -1 : 1));
    refuseBootOn(
      namesakes(this.all, ({ code }) => code).map(
        ([code]) => `Two rights have the code ${code}. Rename one, or import it from where it is defined.`,
      ),
    );
  }

  has(code: string): boolean {
    return this.all.some((right) => right.code === code);
  }
}
