import { Injectable, type OnModuleInit } from '@nestjs/common';
import { PermissionChain } from '../access/permission-chain.js';
import { LysConfig } from '../config/lys-config.js';
import { Discovery } from '../runtime/discovery.js';
import { LysLogger } from '../runtime/lys-logger.js';
import { Diagnostic, type Finding } from './diagnostic.js';

/** Provide a subclass to name the options that weaken a protection, at boot and in `lys doctor`. */
export abstract class OptionRisks {
  /** One sentence for each. */
  abstract risks(): readonly string[];
}

@Injectable()
export class CoreRisks extends OptionRisks {
  constructor(
    private readonly config: LysConfig,
    private readonly chain: PermissionChain,
  ) {
    super();
  }

  risks(): string[] {
    const { securityHeaders, rateLimit, cors } = this.config.options;
    const lacks = (names: readonly string[] | undefined, name: string): boolean =>
      !!names && !names.some((each) => each.toLowerCase() === name.toLowerCase());
    const needed = ['Content-Type', cors.credentials ? 'X-XSRF-TOKEN' : 'Authorization'];
    return [
      !securityHeaders && 'Option securityHeaders is false, so something else must set them.',
      !rateLimit.enabled && 'Option rateLimit.enabled is false, so something in front must limit requests.',
      lacks(cors.methods, 'POST') && 'Option cors.methods lacks POST, which front ends send operations with.',
      ...needed.map(
        (name) => lacks(cors.headers, name) && `Option cors.headers lacks ${name}, which front ends send.`,
      ),
      ...this.chain.links.leftOut.map(
        ({ name }) =>
          `Option permissions.without leaves out ${name}, so it neither allows nor denies anything.`,
      ),
    ].filter((risk) => risk !== false);
  }
}

/** Says which protections the options have weakened. */
@Injectable()
export class Protections extends Diagnostic implements OnModuleInit {
  readonly subject = 'protections';

  constructor(
    private readonly discovery: Discovery,
    private readonly logger: LysLogger,
  ) {
    super();
  }

  onModuleInit(): void {
    for (const risk of this.risks) this.logger.warnAtAnyLevel(risk);
  }

  examine(): Finding {
    const { risks } = this;
    return risks.length > 0
      ? { level: 'warning', text: risks.join(' ') }
      : { level: 'ok', text: 'All are on.' };
  }

  private get risks(): string[] {
    return this.discovery.all(OptionRisks).flatMap((source) => source.risks());
  }
}
