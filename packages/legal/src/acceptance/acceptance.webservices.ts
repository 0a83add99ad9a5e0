import {
  CONNECTED,
  Context,
  Ctx,
  GivesWay,
  IdArg,
  LysConnection,
  LysMutation,
  LysQuery,
  type Query,
  ROLE,
} from '@lys/core';
import { ClientNode } from '@lys/organization';
import { Args, Resolver } from '@nestjs/graphql';
import { LegalDocumentVersionNode } from '../document/document.node.js';
import type { LegalDocumentAcceptance } from './acceptance.entity.js';
import { LegalDocumentAcceptanceNode, OutstandingLegalAcceptancesNode } from './acceptance.node.js';
import { LegalAcceptances } from './acceptances.js';

const signedIn = { accessLevels: [CONNECTED], licensed: false };

@GivesWay()
@Resolver()
export class AcceptanceWebservices {
  constructor(private readonly acceptances: LegalAcceptances) {}

  @LysMutation(() => LegalDocumentAcceptanceNode, {
    ...signedIn,
    description: 'Records that the caller accepts a version that is in effect.',
  })
  acceptLegalDocument(
    @Ctx() ctx: Context,
    @IdArg('versionId', () => LegalDocumentVersionNode, { bare: true }) versionId: string,
  ): Promise<LegalDocumentAcceptance> {
    return this.acceptances.accept(ctx, versionId);
  }

  @LysQuery(() => OutstandingLegalAcceptancesNode, {
    ...signedIn,
    description: 'The types that the caller has yet to accept.',
  })
  async outstandingLegalAcceptances(@Ctx() ctx: Context): Promise<OutstandingLegalAcceptancesNode> {
    return { typeIds: await this.acceptances.outstanding(ctx) };
  }

  @LysConnection(LegalDocumentAcceptanceNode, {
    accessLevels: [ROLE],
    licensed: false,
    // Ids ascend with time, and have an index.
    orderByPaths: { createdAt: 'id' },
    description: "Lists what a client's members have accepted, newest first.",
  })
  allClientLegalAcceptances(
    @Ctx() ctx: Context,
    @IdArg('clientId', () => ClientNode) clientId: string,
    @Args('typeId', { nullable: true }) typeId?: string,
  ): Query<LegalDocumentAcceptance> {
    return this.acceptances.ofClient(ctx, clientId, typeId);
  }
}
