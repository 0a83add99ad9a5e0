import { Context, Ctx, GivesWay, LysQuery } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import type { LegalDocumentVersion } from './document.entity.js';
import { LegalDocumentVersionNode } from './document.node.js';
import { Versions } from './versions.js';

@GivesWay()
@Resolver()
export class DocumentWebservices {
  constructor(private readonly versions: Versions) {}

  @LysQuery(() => LegalDocumentVersionNode, {
    public: true,
    licensed: false,
    description: 'The version that is in effect: in this language or, if it has none, in another.',
  })
  currentLegalDocument(
    @Ctx() ctx: Context,
    @Args('typeId') typeId: string,
    @Args('languageId') languageId: string,
  ): Promise<LegalDocumentVersion> {
    return this.versions.shownFor(ctx, typeId, languageId);
  }
}
