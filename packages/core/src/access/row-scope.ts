/** The rows that a caller may reach. Every scope also reads shared rows. */
export class RowScope {
  /** Shared rows, read only. */
  static readonly SHARED = new RowScope(false, undefined, []);
  /** Every row, of every client. */
  static readonly ALL = new RowScope(true, undefined, []);

  private constructor(
    readonly all: boolean,
    readonly ownerId: string | undefined,
    readonly organizationIds: readonly string[],
  ) {
    Object.freeze(this);
  }

  /** The rows that a user owns. */
  static ownedBy(userId: string): RowScope {
    return new RowScope(false, userId, []);
  }

  /** The rows of these clients. An empty list gives none. */
  static ofOrganizations(ids: readonly string[]): RowScope {
    return new RowScope(false, undefined, [...ids]);
  }

  /** Whether this scope has every row that another has. */
  covers(other: RowScope): boolean {
    if (this.all || other.all) return this.all;
    return (
      (!other.ownerId || other.ownerId === this.ownerId) &&
      other.organizationIds.every((id) => this.organizationIds.includes(id))
    );
  }

  /** The rows of either scope. */
  plus(other: RowScope): RowScope {
    if (this.all || other === RowScope.SHARED) return this;
    if (other.all || this === RowScope.SHARED) return other;
    if (this.ownerId && other.ownerId && this.ownerId !== other.ownerId) {
      throw new Error('A row scope has one owner, but two permissions named different ones.');
    }
    const organizationIds = [...new Set([...this.organizationIds, ...other.organizationIds])];
    return new RowScope(false, this.ownerId ?? other.ownerId, organizationIds);
  }
}
