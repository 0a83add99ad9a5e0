import { Injectable, type Type } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { type AppDefinition, definitionOf, prerequisitesOf } from '../../../app/lys-app.js';
import { webserviceCode } from '../../../access/webservice.js';
import { Composition } from '../../../app/composition.js';
import { GivenWay, givesWay } from '../../../runtime/gives-way.js';
import { Rights } from '../../../app/rights.js';
import { LysConfig } from '../../../config/lys-config.js';
import { namesakes } from '../../../runtime/names.js';
import { adoptedBy } from './adopted.js';
import { type Declaration, declarationsOf } from './declaration.js';

export interface PlacedDeclaration extends Declaration {
  /** Undefined in a module that is not an app. */
  readonly app: AppDefinition | undefined;
  /** The class that serves it, which may have inherited it. */
  readonly provider: Type;
  /** Of one that gives way: the name that no host takes from it. */
  readonly lastingName?: string;
}

/** Which of the declared webservices this application serves, once replacements are settled. */
@Injectable()
export class DeclaredWebservices {
  /** Replaced and disabled ones included. */
  readonly all: readonly PlacedDeclaration[];
  readonly served: ReadonlyMap<string, PlacedDeclaration>;
  /** Reported with the schema's own, so that one boot names them all. */
  readonly problems: readonly string[];

  constructor(
    modules: ModulesContainer,
    config: LysConfig,
    composition: Composition,
    rights: Rights,
    givenWay: GivenWay,
  ) {
    const appByResolver = new Map<object, AppDefinition | undefined>();
    for (const { providers, metatype: module } of modules.values()) {
      for (const { metatype } of providers.values())
        if (metatype) appByResolver.set(metatype, definitionOf(module));
    }
    const declared = [...appByResolver].flatMap(([resolver, app]) =>
      [...declarationsOf(resolver), ...adoptedBy(resolver, config)].map((each) => ({
        ...each,
        app,
        provider: resolver as Type,
        webservice: { ...each.webservice, app: app && composition.nameOf(app) },
      })),
    );
    const isTaken = (code: string): boolean =>
      rights.has(code) ||
      declared.some(
        ({ webservice, resolver, replaces }) => webservice.code === code && !givesWay(resolver) && !replaces,
      );
    this.all = declared.map((each) => {
      const { webservice, resolver, replaces } = each;
      if (!givesWay(resolver) || replaces) return each;
      const lastingName = `lys${webservice.name.replace(/^./, (first) => first.toUpperCase())}`;
      const name = givenWay.nameOf('webservice', webservice.name, lastingName, isTaken(webservice.code));
      return { ...each, lastingName, webservice: { ...webservice, name, code: webserviceCode(name) } };
    });

    const { disabledWebservices: disabled } = config.options;
    const originals = this.all.filter(({ replaces }) => !replaces);
    const replacing = this.all.filter(({ replaces }) => replaces);
    const replacements = replacing.filter((each) => !replacing.some((other) => supersedes(other, each)));
    const latest = new Map([...originals, ...replacements].map((each) => [each.webservice.name, each]));
    this.served = new Map([...latest].filter(([name, { enabled }]) => enabled && !disabled.includes(name)));
    this.problems = [
      ...conflicts(originals, replacements),
      ...originals
        .filter(({ webservice }) => rights.has(webservice.code))
        .map(
          ({ webservice: { name, code } }) =>
            `The right ${code} has the code of the webservice ${name}, so a role could not grant one without the other. Rename the right.`,
        ),
      ...Object.keys(config.options.graphql.adopt)
        .filter((name) => !this.all.some(({ isAdopted, draftName }) => isAdopted && draftName === name))
        .map(
          (name) =>
            `Option graphql.adopt names ${name}, which no resolver declares with Nest's own decorators.`,
        ),
      ...disabled
        .filter((name) => !latest.has(name))
        .map((name) => `Option disabledWebservices names ${name}, which no app defines.`),
    ];
  }

  /** The name in the schema. It differs only for the lasting name of a webservice that gives way. */
  currentName(name: string): string {
    return this.all.find(({ lastingName }) => lastingName === name)?.webservice.name ?? name;
  }
}

/** An app may replace what one of its prerequisites has replaced already. */
function supersedes(later: PlacedDeclaration, earlier: PlacedDeclaration): boolean {
  if (later.webservice.name !== earlier.webservice.name || !later.app || !earlier.app) return false;
  return prerequisitesOf(later.app).includes(earlier.app);
}

function conflicts(originals: readonly Declaration[], replacements: readonly Declaration[]): string[] {
  // Grants go by code, so two names with one code would open each other.
  const twice = (declarations: readonly Declaration[], verb: string, advice: string): string[] =>
    namesakes(declarations, ({ webservice }) => webservice.code).map(
      ([, group]) =>
        `Webservice ${group[0]?.webservice.name} is ${verb} by ${group.map(({ resolver }) => resolver.name).join(' and by ')}. ${advice}`,
    );
  return [
    ...twice(originals, 'defined', 'Rename one, or mark it { replaces: true }.'),
    ...twice(
      replacements,
      'replaced',
      "Keep one, or put the one that should win in an app that requires the other's.",
    ),
    ...replacements
      .filter(({ webservice }) => !originals.some((original) => original.webservice.name === webservice.name))
      .map(
        ({ webservice }) =>
          `Webservice ${webservice.name} is marked as a replacement, but no app defines it.`,
      ),
  ];
}
