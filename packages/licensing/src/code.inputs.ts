import { IdField } from '@lys/core';
import { ClientNode } from '@lys/organization';
import { applyDecorators } from '@nestjs/common';
import { IsOptional, Matches, MaxLength } from 'class-validator';

export const Code = (): PropertyDecorator =>
  Matches(/^[\w-]{1,100}$/, {
    message: '$property must be 1 to 100 letters, digits, hyphens and underscores',
  });

export const Description = (): PropertyDecorator => applyDecorators(IsOptional(), MaxLength(2000));

export const CardToken = (): PropertyDecorator =>
  applyDecorators(
    IsOptional(),
    Matches(/^[\w-]{1,255}$/, { message: '$property must be the token of a card form' }),
  );

export const WhichClient = (): PropertyDecorator =>
  IdField(() => ClientNode, { nullable: true, description: "For staff. Default: the caller's client." });
