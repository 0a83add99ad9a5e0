// Events carry ids and no personal data. Listen with `@OnEvent(ClientCreated)`.

/** The client exists, with its owner as its first member. */
export class ClientCreated {
  constructor(
    readonly clientId: string,
    readonly ownerId: string,
  ) {}
}

/** A client has another owner. */
export class OwnershipTransferred {
  constructor(
    readonly clientId: string,
    readonly fromUserId: string,
    readonly toUserId: string,
  ) {}
}

abstract class MemberEvent {
  constructor(
    readonly clientId: string,
    readonly userId: string,
  ) {}
}

/** For a new client's owner too, after `ClientCreated`. */
export class MemberAdded extends MemberEvent {}
/** By an administrator, by leaving, or because the user was anonymized. */
export class MemberRemoved extends MemberEvent {}

/** A member gained or lost roles in their client. */
export class MemberRolesChanged extends MemberEvent {
  constructor(
    clientId: string,
    userId: string,
    readonly added: readonly string[],
    readonly removed: readonly string[],
  ) {
    super(clientId, userId);
  }
}

/** A client has made, changed or deleted one of its own roles. */
export class ClientRoleChanged {
  constructor(
    readonly clientId: string,
    readonly roleId: string,
    readonly action: 'created' | 'updated' | 'deleted',
    readonly name: string,
    readonly webserviceCodes: readonly string[],
  ) {}
}

/** A client was deleted. Nobody acts in it any more, and it will be purged unless it is restored. */
export class ClientClosed {
  constructor(
    readonly clientId: string,
    readonly purgeAt: Date,
  ) {}
}

/** A closed client is open again. */
export class ClientRestored {
  constructor(readonly clientId: string) {}
}

/** Something for a client's audit trail, from an app that works without one. `type` is such as `api_key.created`. */
export class ClientActivity {
  constructor(
    readonly clientId: string,
    readonly type: string,
    readonly details: Readonly<Record<string, unknown>> = {},
    /** The member that it is about. */
    readonly userId?: string,
  ) {}
}
