// Events carry ids and no personal data. Listen with `@OnEvent(UserCreated)`.

abstract class UserEvent {
  constructor(readonly userId: string) {}
}

/** The account exists. Its roles and its client, if it gets any, follow in the same transaction. */
export class UserCreated extends UserEvent {}
/** An invited user has chosen a password. */
export class UserActivated extends UserEvent {}
/** A user has another e-mail address. */
export class EmailChanged extends UserEvent {}
/** A user has shown that their address is theirs. */
export class EmailVerified extends UserEvent {}
/** By the user, or through a reset link. */
export class PasswordChanged extends UserEvent {}
/** A session was opened, by whatever means. */
export class UserSignedIn extends UserEvent {}
/** What identified a user has been erased. */
export class UserAnonymized extends UserEvent {}

/** A user has another status. */
export class UserStatusChanged extends UserEvent {
  constructor(
    userId: string,
    readonly from: string,
    readonly to: string,
  ) {
    super(userId);
  }
}

/** Whoever reads the account's mailbox has taken it over: by a link that sets a password, or one that undoes a change. */
export class AccountRecovered extends UserEvent {
  constructor(
    userId: string,
    /** When the change that is undone was made. Remove the ways in that were added since. */
    readonly undoneSince?: Date,
  ) {
    super(userId);
  }
}

/** A user asks to delete their own account. A listener that throws a `LysError` refuses it. */
export class AccountDeleting extends UserEvent {}

/** A way to sign in was added or removed. `type` is such as `second_factor_added`. */
export class SignInMethodChanged extends UserEvent {
  constructor(
    userId: string,
    readonly type: string,
    readonly method?: string,
  ) {
    super(userId);
  }
}
