import { type FixtureOptions, Fixtures, type RowFixtures, type Values, webserviceCode } from '@lys/core';
import { RoleWebservice } from './role.entity.js';

export interface RoleWebserviceFixtures extends RowFixtures<RoleWebservice> {
  rows(): Values<RoleWebservice>[];
}

/**
 * The base class for fixtures that open webservices to roles, by their field names.
 * A webservice that is taken off the list is closed again.
 */
export function RoleWebservices(
  webservicesByRole: Readonly<Record<string, readonly string[]>>,
  options: Pick<FixtureOptions<RoleWebservice>, 'dependsOn' | 'environments'> = {},
): new () => RoleWebserviceFixtures {
  return class extends Fixtures(RoleWebservice, {
    ...options,
    key: ['roleId', 'webserviceCode'],
    earlierRows: 'remove',
  }) {
    rows(): Values<RoleWebservice>[] {
      return Object.entries(webservicesByRole).flatMap(([roleId, names]) =>
        names.map((name) => ({ roleId, webserviceCode: webserviceCode(name) })),
      );
    }
  };
}
