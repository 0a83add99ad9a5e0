import { type CanActivate, ForbiddenException, Injectable, type Type } from '@nestjs/common';
import {
  EXCEPTION_FILTERS_METADATA,
  GUARDS_METADATA,
  INTERCEPTORS_METADATA,
} from '@nestjs/common/constants.js';
import { type ContextId, ContextIdFactory, MetadataScanner, ModuleRef, ModulesContainer } from '@nestjs/core';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import {
  type FieldMiddleware,
  RESOLVER_PROPERTY_METADATA,
  RESOLVER_REFERENCE_METADATA,
  UseFieldMiddleware,
} from '@nestjs/graphql';
import { isObservable, lastValueFrom } from 'rxjs';
import { LysConfig } from '../../config/lys-config.js';
import { LysLogger } from '../../runtime/lys-logger.js';

type Guard = CanActivate | Type<CanActivate>;
type Method = (...args: unknown[]) => unknown;
type Module = NonNullable<ReturnType<ModulesContainer['get']>>;

const listed = <T>(key: string, target: object): T[] =>
  (Reflect.getMetadata(key, target) as T[] | undefined) ?? [];

/**
 * Runs the guards of a `@ResolveField` method and of its class. Nest's own switch for that would also run
 * every global guard on every field.
 */
@Injectable()
export class FieldGuards {
  readonly #seen = new WeakSet<object>();
  readonly #contextIds = new WeakMap<object, ContextId>();

  constructor(
    private readonly modules: ModulesContainer,
    private readonly moduleRef: ModuleRef,
    private readonly logger: LysLogger,
    private readonly config: LysConfig,
  ) {}

  /** Nest reads a resolver's middleware when it builds the schema, so this comes first. */
  attach(): void {
    const scanner = new MetadataScanner();
    for (const module of this.modules.values()) {
      for (const { instance } of module.providers.values()) {
        if (typeof instance !== 'object' || instance === null || this.#seen.has(instance)) continue;
        this.#seen.add(instance);
        const prototype = Object.getPrototypeOf(instance) as Record<string, Method> | null;
        for (const name of scanner.getAllMethodNames(prototype)) {
          const method = prototype?.[name] as Method;
          if (Reflect.getMetadata(RESOLVER_REFERENCE_METADATA, method)) {
            this.logger.warn('@ResolveReference is never called: an entity is resolved by its @LysGetter', {
              resolver: `${instance.constructor.name}.${name}`,
            });
          }
          if (Reflect.getMetadata(RESOLVER_PROPERTY_METADATA, method))
            this.attachTo(module, instance, name, method);
        }
      }
    }
  }

  private attachTo(module: Module, instance: object, name: string, method: Method): void {
    const resolver = instance.constructor as Type;
    const guards = [resolver, method].flatMap((target) => listed<Guard>(GUARDS_METADATA, target));
    const enhancers = this.config.options.graphql.fieldResolverEnhancers;
    if (guards.length > 0 && !enhancers.includes('guards'))
      UseFieldMiddleware(this.middleware(module, resolver, method, guards))(instance, name);
    const kinds = [
      ['interceptors', INTERCEPTORS_METADATA],
      ['filters', EXCEPTION_FILTERS_METADATA],
    ] as const;
    const idle = kinds.filter(([kind, key]) => listed(key, method).length > 0 && !enhancers.includes(kind));
    if (idle.length > 0) {
      this.logger.warn(
        'Interceptors and filters do not run on a field resolver without graphql.fieldResolverEnhancers',
        {
          resolver: `${resolver.name}.${name}`,
        },
      );
    }
  }

  private middleware(
    module: Module,
    resolver: Type,
    method: Method,
    guards: readonly Guard[],
  ): FieldMiddleware {
    return async ({ source, args, context, info }, next) => {
      const host = new ExecutionContextHost([source, args, context, info], resolver, method);
      host.setType('graphql');
      for (const guard of guards) {
        const answer = (await this.instanceOf(module, guard, context as object)).canActivate(host);
        if (!(await (isObservable(answer) ? lastValueFrom(answer) : answer))) throw new ForbiddenException();
      }
      return next() as Promise<unknown>;
    };
  }

  private async instanceOf(module: Module, guard: Guard, context: object): Promise<CanActivate> {
    if (typeof guard !== 'function') return guard;
    const wrapper = module.injectables.get(guard);
    if (wrapper?.isDependencyTreeStatic() && !wrapper.isTransient) return wrapper.instance as CanActivate;
    let contextId = this.#contextIds.get(context);
    if (!contextId) {
      this.#contextIds.set(context, (contextId = ContextIdFactory.create()));
      this.moduleRef.registerRequestByContextId(context, contextId);
    }
    return this.moduleRef.resolve(guard, contextId, { strict: false });
  }
}
