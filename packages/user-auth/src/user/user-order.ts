/** For a connection of users: its `orderBy` takes `createdAt`, `emailAddress`, `firstName` or `lastName`. */
export const USER_ORDER = {
  orderBy: ['createdAt'],
  orderByPaths: {
    emailAddress: 'emailAddress.address',
    firstName: 'privateData.firstName',
    lastName: 'privateData.lastName',
  },
} as const;
