/** The names that operations written for Python Lys use. */
export const PYTHON_ALIASES = {
  UserNode: ['AnonymizedUserNode'],
  SuccessNode: ['LogoutNode'],
  OutcomeNode: [
    'ActivateUserNode',
    'AnonymizeUserNode',
    'DeleteUserObservationNode',
    'PasswordResetRequestNode',
    'ResetPasswordNode',
    'VerifyEmailNode',
  ],
  UnreadCountNode: ['MarkNotificationsReadNode', 'UnreadNotificationsCountNode'],
  EventChannelNode: ['ConfigurableEventChannelNode'],
  DispatchNode: ['NotificationBatchNode'],
  'allUserOneTimeTokens.userId': ['String'],
  'dispatchNotificationBatch.triggeredByUserId': ['String'],
  'dispatchNotificationBatch.additionalUserIds': ['String'],
};
