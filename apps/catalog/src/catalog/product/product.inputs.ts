import { CalendarDate, Decimal, IdField } from '@lys/core';
import { Field, InputType, PartialType } from '@nestjs/graphql';
import { IsOptional, Length, Matches } from 'class-validator';

@InputType()
export class CreateProductInput {
  @Field()
  @Matches(/\S/, { message: 'name must not be blank' })
  name!: string;

  @Field(() => Decimal)
  @Matches(/^[^-]/, { message: 'price must not be negative' })
  price!: string;

  @Field({ description: 'The code of a product category.' })
  categoryId!: string;

  @IdField('ClientNode', { nullable: true, description: "Defaults to the caller's client." })
  clientId?: string;

  @Field({ nullable: true })
  @IsOptional()
  @Length(1, 64)
  sku?: string;

  @Field(() => CalendarDate, { nullable: true })
  availableFrom?: string;
}

@InputType()
export class UpdateProductInput extends PartialType(CreateProductInput) {}
