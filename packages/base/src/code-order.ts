/** For a connection of parametric rows: its `orderBy` takes `code` or `createdAt`. */
export const CODE_ORDER = { orderBy: ['createdAt'], orderByPaths: { code: 'code' } } as const;
