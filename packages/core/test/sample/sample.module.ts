import {
  CONNECTED,
  Context,
  Ctx,
  Database,
  EntityService,
  IdArg,
  LysApp,
  LysConnection,
  LysCreation,
  LysDeletion,
  LysEdition,
  LysGetter,
  ORGANIZATION_ROLE,
  OWNER,
  ROLE,
} from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Args, Resolver } from '@nestjs/graphql';
import { Budget, createSample, Label, LabelFixtures, Note, Notice, Project, Task } from './entities.js';
import { CreateInput, LabelNode, NoteNode, NoticeNode, ProjectNode, TaskNode, UpdateInput } from './nodes.js';

/** The five usual webservices, written by an author who checks nothing. */
export function crud(node, accessLevels, orderBy = ['name']) {
  const { entity } = node;

  @Resolver()
  class Webservices {
    constructor(private readonly database: Database) {}

    @LysGetter(node, { accessLevels, name: entity.name.toLowerCase() })
    get(@Ctx() ctx: Context, @IdArg() id: string) {
      return this.database.query(ctx, entity).withId(id).first();
    }

    @LysConnection(node, { accessLevels, orderBy, name: `all${entity.name}s` })
    list(@Ctx() ctx: Context, @Args('search', { nullable: true }) search?: string) {
      return this.database.query(ctx, entity).contains('name', search);
    }

    @LysCreation(node, { accessLevels, name: `create${entity.name}` })
    create(@Ctx() ctx: Context, @Args('inputs') inputs: CreateInput) {
      return this.database.create(ctx, entity, inputs);
    }

    @LysEdition(node, { accessLevels, name: `update${entity.name}` })
    update(@Ctx() ctx: Context, @IdArg() id: string, @Args('inputs') inputs: UpdateInput) {
      return this.database.update(ctx, entity, id, inputs);
    }

    @LysDeletion(node, { accessLevels, name: `delete${entity.name}` })
    delete(@Ctx() ctx: Context, @IdArg() id: string) {
      return this.database.delete(ctx, entity, id);
    }
  }
  return Webservices;
}

@Injectable()
export class ProjectService extends EntityService(Project) {}

@Resolver()
class LabelWebservices {
  constructor(private readonly database: Database) {}

  @LysConnection(LabelNode, { public: true, accessLevels: [ORGANIZATION_ROLE] })
  allLabels(@Ctx() ctx: Context) {
    return this.database.query(ctx, Label);
  }
}

@LysApp({
  name: 'sample',
  entities: [Label, Budget, Project, Task, Note, Notice],
  services: [ProjectService],
  fixtures: [LabelFixtures],
  nodes: [ProjectNode],
  webservices: [
    LabelWebservices,
    crud(ProjectNode, [ROLE, ORGANIZATION_ROLE], ['name', 'price', 'dueOn', 'startedAt', 'code']),
    crud(TaskNode, [ROLE, ORGANIZATION_ROLE]),
    crud(NoteNode, [OWNER, ORGANIZATION_ROLE]),
    crud(NoticeNode, [CONNECTED, ORGANIZATION_ROLE]),
  ],
  migrations: [createSample],
})
export class SampleModule {}
