// Events carry ids and no personal data. Listen with `@OnEvent(UserCreated)`.

abstract class UserEvent {
  constructor(readonly userId: string) {}
}

/** The account exists. Its roles and its client, if it gets any, follow in the same transaction. */
export class UserCreated extends UserEvent {}
/** An invited user has chosen a password. */
export class UserActivated extends UserEvent {}
export class EmailChanged extends UserEvent {}
export class EmailVerified extends UserEvent {}
/** By the user, or through a reset link. */
export class PasswordChanged extends UserEvent {}
export class UserAnonymized extends UserEvent {}

export class UserStatusChanged extends UserEvent {
  constructor(
    userId: string,
    readonly from: string,
    readonly to: string,
  ) {
    super(userId);
  }
}
