import { CalendarDate, Context, Ctx, EntityNode, GivesWay } from '@lys/core';
import { Field, Float, ID, Int, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { DocumentPdfs } from './document-pdfs.js';
import { BillingDocument } from './document.entity.js';

const optional = { nullable: true };

@ObjectType({ description: 'Amounts are in minor units, and positive on a credit note too.' })
@GivesWay()
export class BillingDocumentNode extends EntityNode(BillingDocument) {
  @Field(() => ID) clientId!: string;
  @Field() number!: string;
  @Field({ description: 'INVOICE or CREDIT_NOTE.' }) kind!: string;
  @Field(() => Date) issuedAt!: Date;
  @Field() currencyId!: string;
  @Field(() => Int) net!: number;
  @Field(() => Int) tax!: number;
  @Field(() => Int) total!: number;
}

@Resolver(() => BillingDocumentNode)
export class BillingDocumentFields {
  constructor(private readonly pdfs: DocumentPdfs) {}

  @ResolveField(() => String, { description: 'It works for five minutes, for whoever holds it.' })
  pdfUrl(@Ctx() ctx: Context, @Parent() { id }: BillingDocument): string {
    return this.pdfs.urlOf(ctx, id);
  }

  @ResolveField(() => String)
  buyerName(@Parent() { facts }: BillingDocument): string {
    return facts.buyer.name;
  }

  @ResolveField(() => Float)
  taxPercent(@Parent() { facts }: BillingDocument): number {
    return facts.tax.percent;
  }

  @ResolveField(() => String, {
    description: "DOMESTIC, OTHER_EU_COUNTRY, REVERSE_CHARGE, OUTSIDE_EU, or a host's own.",
  })
  taxTreatment(@Parent() { facts }: BillingDocument): string {
    return facts.tax.treatment;
  }

  @ResolveField(() => CalendarDate, { ...optional, description: 'Set if it was billed by hand.' })
  dueOn(@Parent() { facts }: BillingDocument): string | null {
    return facts.dueOn ?? null;
  }

  @ResolveField(() => String, { ...optional, description: 'The number of the invoice that it corrects.' })
  corrects(@Parent() { facts }: BillingDocument): string | null {
    return facts.corrects?.number ?? null;
  }
}
