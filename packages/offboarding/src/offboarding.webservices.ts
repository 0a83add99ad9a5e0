import {
  CONNECTED,
  Context,
  Ctx,
  DownloadLinkNode,
  GivesWay,
  IdArg,
  INTERNAL_SERVICE,
  LysDeletion,
  LysEdition,
  LysMutation,
  LysQuery,
  ORGANIZATION_ROLE,
} from '@lys/core';
import { type Client, ClientNode } from '@lys/organization';
import { Args, Resolver } from '@nestjs/graphql';
import { ClientPurges } from './closure/client-purges.js';
import { ClosureService } from './closure/closure.service.js';
import { ClientExport } from './export/client-export.js';
import { DeleteClientInput } from './offboarding.inputs.js';
import { DeletedClientNode } from './offboarding.node.js';

const owner = { accessLevels: [ORGANIZATION_ROLE], licensed: false, sessionOnly: true };
// A closed client gives its owner no rights.
const signedIn = { accessLevels: [CONNECTED], licensed: false };

@GivesWay()
@Resolver()
export class OffboardingWebservices {
  constructor(
    private readonly exports: ClientExport,
    private readonly closures: ClosureService,
  ) {}

  @LysMutation(() => DownloadLinkNode, {
    ...owner,
    description: "Gives its owner a link to all of a client's rows and files, as a ZIP file.",
  })
  exportClient(@Ctx() ctx: Context, @IdArg('id', () => ClientNode) id: string): Promise<DownloadLinkNode> {
    return this.exports.start(ctx, id);
  }

  @LysDeletion(ClientNode, {
    ...owner,
    transaction: false,
    description: 'Closes a client at once. It is purged later, unless it is restored.',
  })
  deleteClient(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: DeleteClientInput,
  ): Promise<void> {
    return this.closures.closeWithPassword(ctx, id, inputs.password);
  }

  @LysEdition(ClientNode, { ...signedIn, description: 'Opens a deleted client again, for its owner.' })
  restoreClient(@Ctx() ctx: Context, @IdArg() id: string): Promise<Client> {
    return this.closures.restore(ctx, id);
  }

  @LysQuery(() => [DeletedClientNode], {
    ...signedIn,
    description: "Lists the caller's own clients that can still be restored.",
  })
  myDeletedClients(@Ctx() ctx: Context): Promise<DeletedClientNode[]> {
    return this.closures.restorableOf(ctx);
  }
}

/** Other services ask by this name, so it gives way to nothing. */
@Resolver()
export class PurgeWebservices {
  constructor(private readonly purges: ClientPurges) {}

  @LysQuery(() => [String], {
    accessLevels: [INTERNAL_SERVICE],
    licensed: false,
    description: 'The ids of the clients that have been purged since then.',
  })
  lysPurgedClients(@Ctx() ctx: Context, @Args('since') since: Date): Promise<string[]> {
    return this.purges.purgedSince(ctx, since);
  }
}
