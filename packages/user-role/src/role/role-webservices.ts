import {
  type FixtureOptions,
  Fixtures,
  type Right,
  Rights,
  type RowFixtures,
  type Values,
  Webservices,
} from '@lys/core';
import { Inject } from '@nestjs/common';
import { RoleWebservice } from './role.entity.js';
import { RoleFixtures } from './role.fixtures.js';

/** Gives an app's webservices to roles. */
export interface RoleWebserviceFixtures extends RowFixtures<RoleWebservice> {
  rows(): Values<RoleWebservice>[];
}

export interface RoleWebserviceOptions extends Pick<
  FixtureOptions<RoleWebservice>,
  'dependsOn' | 'environments'
> {
  /** They may be another service's, which registers them only once this one has started. */
  readonly remote?: boolean;
}

/**
 * The base class for fixtures that open webservices to roles, built-in ones too, by their field names.
 * A webservice that is taken off the list is closed again.
 */
export function RoleWebservices(
  webservicesByRole: Readonly<Record<string, readonly string[]>>,
  { remote = false, ...options }: RoleWebserviceOptions = {},
): new () => RoleWebserviceFixtures {
  class Listed extends grantFixtures(options) {
    @Inject(Webservices) private readonly webservices!: Webservices;

    rows(): Values<RoleWebservice>[] {
      const unknown = Object.values(webservicesByRole)
        .flat()
        .filter((name) => !this.webservices.hasCode(this.webservices.codeOf(name)));
      if (unknown.length > 0 && !remote)
        throw new Error(`no app defines the webservice ${[...new Set(unknown)].join(', ')}.`);
      return Object.entries(webservicesByRole).flatMap(([roleId, names]) =>
        names.map((name) => ({ roleId, webserviceCode: this.webservices.codeOf(name) })),
      );
    }
  }
  return Listed;
}

/** The same for rights: `class ManagerRights extends RoleRights({ MANAGER_ROLE: [SEE_COSTS] }) {}`. */
export function RoleRights(
  rightsByRole: Readonly<Record<string, readonly Right[]>>,
  { remote = false, ...options }: RoleWebserviceOptions = {},
): new () => RoleWebserviceFixtures {
  class Listed extends grantFixtures(options) {
    @Inject(Rights) private readonly rights!: Rights;

    rows(): Values<RoleWebservice>[] {
      const rows = Object.entries(rightsByRole).flatMap(([roleId, rights]) =>
        rights.map(({ code }) => ({ roleId, webserviceCode: code })),
      );
      const unknown = rows.find(({ webserviceCode }) => !this.rights.has(webserviceCode));
      if (unknown && !remote)
        throw new Error(
          `no rule names the right ${unknown.webserviceCode}, and no app lists it in its rights.`,
        );
      return rows;
    }
  }
  return Listed;
}

function grantFixtures({
  environments,
  dependsOn,
}: RoleWebserviceOptions): abstract new () => RowFixtures<RoleWebservice> {
  return Fixtures(RoleWebservice, {
    environments,
    dependsOn: () => [RoleFixtures, ...(dependsOn?.() ?? [])],
    key: ['roleId', 'webserviceCode'],
    earlierRows: 'remove',
  });
}
