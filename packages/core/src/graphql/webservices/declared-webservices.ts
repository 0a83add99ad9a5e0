import { Injectable } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { LysConfig } from '../../config/lys-config.js';
import { namesakes } from '../../config/names.js';
import { type Declaration, declarationsOf } from './declaration.js';

/** Which of the declared webservices this application serves, once replacements are settled. */
@Injectable()
export class DeclaredWebservices {
  /** Replaced and disabled ones included. */
  readonly all: readonly Declaration[];
  readonly served: ReadonlyMap<string, Declaration>;
  /** Reported with the schema's own, so that one boot names them all. */
  readonly problems: readonly string[];

  constructor(modules: ModulesContainer, config: LysConfig) {
    const resolvers = [...modules.values()].flatMap(({ providers }) =>
      [...providers.values()].flatMap(({ metatype }) => metatype ?? []),
    );
    const { disabledWebservices: disabled } = config.options;
    this.all = [...new Set(resolvers)].flatMap(declarationsOf);
    const replacements = this.all.filter(({ replaces }) => replaces);
    const originals = this.all.filter(({ replaces }) => !replaces);
    const latest = new Map([...originals, ...replacements].map((each) => [each.webservice.name, each]));
    this.served = new Map([...latest].filter(([name, { enabled }]) => enabled && !disabled.includes(name)));

    const where = (group: Declaration[]): string =>
      group.map(({ resolver }) => resolver.name).join(' and by ');
    // Grants go by code, so two names with one code would open each other.
    const codeOf = ({ webservice }: Declaration): string => webservice.code;
    this.problems = [
      ...namesakes(originals, codeOf).map(
        ([, group]) =>
          `Webservice ${group[0]?.webservice.name} is defined by ${where(group)}. Rename one, or mark it { replaces: true }.`,
      ),
      ...namesakes(replacements, codeOf).map(
        ([, group]) =>
          `Webservice ${group[0]?.webservice.name} is replaced by ${where(group)}. Keep one replacement.`,
      ),
      ...replacements
        .filter(
          ({ webservice }) => !originals.some((original) => original.webservice.name === webservice.name),
        )
        .map(
          ({ webservice }) =>
            `Webservice ${webservice.name} is marked as a replacement, but no app defines it.`,
        ),
      ...disabled
        .filter((name) => !latest.has(name))
        .map((name) => `Option disabledWebservices names ${name}, which no app defines.`),
    ];
  }
}
