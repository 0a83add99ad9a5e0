import { applyDecorators } from '@nestjs/common';
import { Transform } from 'class-transformer';
import { Matches } from 'class-validator';

/** For an input field that holds a name: trims it, and refuses one that is empty, too long or of several lines. */
export const OneLine = (maxLength: number): PropertyDecorator =>
  applyDecorators(
    Transform(({ value }: { value: unknown }) => (typeof value === 'string' ? value.trim() : value)),
    Matches(new RegExp(`^[^\\p{Cc}\\p{Surrogate}]{1,${maxLength}}$`, 'u'), {
      message: `$property must be one line of 1 to ${maxLength} characters`,
    }),
  );
