/** The roles that a user holds outside any client have changed. */
export class UserRolesChanged {
  constructor(
    readonly userId: string,
    readonly added: readonly string[],
    readonly removed: readonly string[],
  ) {}
}
