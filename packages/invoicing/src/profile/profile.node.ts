import { EntityNode, GivesWay } from '@lys/core';
import { Field, ID, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { BillingProfile } from './profile.entity.js';

const optional = { nullable: true };

@ObjectType()
@GivesWay()
export class BillingProfileNode extends EntityNode(BillingProfile) {
  @Field(() => ID) clientId!: string;
  @Field() name!: string;
  @Field() addressLine!: string;
  @Field(() => String, optional) postalCode!: string | null;
  @Field() city!: string;
  @Field() countryCode!: string;
  @Field(() => String, optional) email!: string | null;
  @Field(() => String, optional) languageId!: string | null;
  @Field(() => String, optional) vatNumber!: string | null;
  @Field(() => Date, optional) vatCheckedAt!: Date | null;
  @Field(() => String, { ...optional, description: 'Whom the registry says the number belongs to.' })
  vatRegisteredName!: string | null;
}

@Resolver(() => BillingProfileNode)
export class BillingProfileFields {
  @ResolveField(() => String, {
    ...optional,
    description: 'VALID, INVALID, or PENDING while the registry does not answer. Null if it needs no check.',
  })
  vatNumberStatus(@Parent() { vatNumberValid, nextVatCheckAt }: BillingProfile): string | null {
    if (!nextVatCheckAt) return null;
    return vatNumberValid === null ? 'PENDING' : vatNumberValid ? 'VALID' : 'INVALID';
  }
}
