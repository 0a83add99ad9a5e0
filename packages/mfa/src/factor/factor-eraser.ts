import { type Person, PersonalDataEraser } from '@lys/base';
import type { Context } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Factors } from './factors.js';

@Injectable()
export class FactorEraser extends PersonalDataEraser {
  constructor(private readonly factors: Factors) {
    super();
  }

  erase(ctx: Context, { userId }: Person): Promise<void> {
    return this.factors.resetSecondFactors(ctx, userId);
  }
}
