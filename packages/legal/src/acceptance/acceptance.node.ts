import { EntityNode, GivesWay } from '@lys/core';
import { Field, ID, ObjectType } from '@nestjs/graphql';
import { LegalDocumentVersionNode } from '../document/document.node.js';
import { LegalDocumentAcceptance } from './acceptance.entity.js';

@ObjectType()
@GivesWay()
export class LegalDocumentAcceptanceNode extends EntityNode(LegalDocumentAcceptance) {
  @Field(() => ID) versionId!: string;
  @Field(() => LegalDocumentVersionNode) version!: LegalDocumentVersionNode;
  @Field({ description: 'As it was then.' }) acceptedByEmail!: string;
  @Field({ nullable: true, description: 'As it was then.' }) acceptedByName?: string;
}

@ObjectType()
@GivesWay()
export class OutstandingLegalAcceptancesNode {
  @Field(() => [String]) typeIds!: string[];
}
