import type { Context } from '../../../access/context.js';
import type { PermissionChain } from '../../../access/permission-chain.js';
import type { Webservice } from '../../../access/webservice.js';
import type { EntityModel, Fields } from '../../../data/model/entity-model.js';
import { mayChange } from '../../../data/query/look-ups.js';
import type { Store } from '../../../data/store.js';
import type { DeclaredWebservices, PlacedDeclaration } from '../webservices/declared-webservices.js';

const QUESTIONS = new Map([
  ['mayUpdate', { kind: 'edition', operation: 'update' } as const],
  ['mayDelete', { kind: 'deletion', operation: 'delete' } as const],
]);

/** Answers `mayUpdate` and `mayDelete`: whether some webservice lets the caller in, on rows that include this one. */
export class RowPermissions {
  constructor(
    private readonly store: Store,
    private readonly declared: DeclaredWebservices,
    private readonly chain: PermissionChain,
  ) {}

  /** Undefined for any other field, and where no webservice could be asked. */
  answerFor(
    model: EntityModel,
    field: string,
  ): ((row: Fields, ctx: Context) => Promise<boolean>) | undefined {
    const question = QUESTIONS.get(field);
    const fits = ({ kind, node }: PlacedDeclaration): boolean =>
      kind === question?.kind && this.store.models.find(node?.entity) === model;
    if (!question || !this.declared.all.some(fits)) return undefined;
    const served = [...this.declared.served.values()].filter(fits);
    return async (row, ctx) => {
      // A row in the trash can be restored or purged, but not edited.
      const reachesTrash = ctx.viewer.seesDeleted && question.operation === 'delete';
      for (const { webservice } of served) {
        const allowed = await this.contextIn(ctx, webservice);
        const inside = reachesTrash ? allowed?.withDeleted : allowed;
        if (inside && (await mayChange(this.store, inside, question.operation, model, row.id as string)))
          return true;
      }
      return false;
    };
  }

  /** The rows of a list share it, and so one statement. */
  private contextIn(ctx: Context, webservice: Webservice): Promise<Context | undefined> {
    let inside = ctx.loaders.get(webservice) as Promise<Context | undefined> | undefined;
    if (inside) return inside;
    inside = this.chain.tryAuthorize(ctx, webservice, true);
    ctx.loaders.set(webservice, inside);
    return inside;
  }
}
