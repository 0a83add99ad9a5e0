import { EntityNode, GivesWay } from '@lys/core';
import { Field, Int, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { LegalDocumentVersion } from './document.entity.js';

@ObjectType()
@GivesWay()
export class LegalDocumentVersionNode extends EntityNode(LegalDocumentVersion) {
  @Field() typeId!: string;
  @Field() languageId!: string;
  @Field(() => Int) versionNumber!: number;
  @Field({ description: 'SHA-256.' }) markdownHash!: string;
  @Field({ description: 'SHA-256.' }) pdfHash!: string;
  @Field(() => Date) effectiveDate!: Date;
}

@Resolver(() => LegalDocumentVersionNode)
export class LegalDocumentVersionFields {
  @ResolveField(() => String, { description: "A path on the API's host, which anyone may open." })
  pdfUrl(@Parent() { id }: LegalDocumentVersion): string {
    return `/legal/versions/${id}`;
  }
}
