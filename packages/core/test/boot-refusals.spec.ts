import {
  CountField,
  DecimalColumn,
  HistoryField,
  EntityNode,
  EntityService,
  ExtendsEntity,
  FieldRule,
  LysApp,
  LysConnection,
  LysEntity,
  LysGetter,
  LysQuery,
  overrideApp,
  RowAccess,
  SoftReference,
  SortIndex,
  STAFF,
} from '@lys/core';
import { TestApp } from '@lys/test-support';
import { Injectable } from '@nestjs/common';
import { Field, ObjectType, Query, Resolver, Subscription } from '@nestjs/graphql';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import {
  Check,
  Column,
  CreateDateColumn,
  DeleteDateColumn,
  Entity,
  Index,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { Label, Notice, Project, Task } from './sample/entities.js';
import { LabelNode, ProjectNode } from './sample/nodes.js';
import { ProjectService, SampleModule } from './sample/sample.module.js';

function appOf(definition) {
  @LysApp({ name: 'faulty', ...definition })
  class FaultyModule {}
  return FaultyModule;
}

const refusalOf = (definition, lys?) => TestApp.refusal({ imports: [SampleModule, appOf(definition)], lys });

describe('the boot is refused', () => {
  it('for an entity with no row access, and names every such entity', async () => {
    @Entity('invoice')
    class Invoice extends LysEntity {}
    @Entity('receipt')
    @RowAccess({})
    class Receipt extends LysEntity {}
    const message = await refusalOf({ entities: [Invoice, Receipt] });
    expect(message).toContain(
      "Entity Invoice has no row access. Add @RowAccess({ organization: 'clientId' })",
    );
    expect(message).toContain('Entity Receipt has no row access');
  });

  it('for a row access that names no fitting property', async () => {
    @Entity('invoice')
    @RowAccess({ organization: 'client', owner: 'name', via: 'parent' })
    class Invoice extends LysEntity {
      @Column() name!: string;
    }
    expect((await refusalOf({ entities: [Invoice] })).match(/row access on \w+/g)).toEqual([
      'row access on client',
      'row access on name',
      'row access on parent',
    ]);
  });

  it('for parents that go round in a circle', async () => {
    @Entity('folder')
    @RowAccess({ via: 'parent' })
    class Folder extends LysEntity {
      @ManyToOne(() => Folder) parent!: unknown;
    }
    expect(await refusalOf({ entities: [Folder] })).toContain('Folder → Folder');
  });

  it('for a unique index that omits the client, unless it is meant to', async () => {
    @Entity('invoice')
    @RowAccess({ organization: 'clientId', globallyUnique: ['domain'] })
    @Index(['label', 'serial'], { unique: true })
    @Index(['clientId', 'serial'], { unique: true })
    class Invoice extends LysEntity {
      @SoftReference('client') clientId!: string;
      @Column({ unique: true }) number!: string;
      @Column({ unique: true }) domain!: string;
      @Column() serial!: number;
      @ManyToOne(() => Label) label!: Label;
    }
    const message = await refusalOf({ entities: [Invoice] });
    expect(message.match(/unique index on .* alone/g)).toEqual([
      'unique index on number alone',
      'unique index on labelId, serial alone',
    ]);
    expect(message).toContain('Add clientId to the index');
  });

  it('for a reference that could not be checked, and for shared rows that would confine or be enrolled', async () => {
    @Entity('paragraph')
    @RowAccess({ via: 'notice' })
    class Paragraph extends LysEntity {
      @ManyToOne(() => Notice) notice!: Notice;
    }
    @Entity('pick')
    @RowAccess({ organization: 'clientId', enrols: 'paragraph' })
    @Index(['paragraph'], { unique: true })
    class Pick extends LysEntity {
      @SoftReference('client') clientId!: string;
      @SoftReference('Project') projectId!: string;
      @SoftReference('shipment', { external: true }) shipmentId!: string;
      @ManyToOne(() => Paragraph) paragraph!: Paragraph;
    }
    const message = await refusalOf({ entities: [Paragraph, Pick] });
    expect(message.split('\n').slice(1)).toEqual([
      expect.stringContaining('Pick enrols paragraph, whose rows are shared'),
      expect.stringContaining('Pick.projectId refers to Project'),
      expect.stringContaining('unique index on paragraphId alone'),
    ]);
  });

  it('for TypeORM features that would otherwise be ignored', async () => {
    class Stranger {}
    @Entity('invoice')
    @RowAccess('shared')
    class Invoice extends LysEntity {
      @Column({ array: true }) list!: string;
      @Column({ default: () => 'now()' }) at!: Date;
      @CreateDateColumn() madeAt!: Date;
      @CreateDateColumn() override createdAt!: Date;
      @PrimaryGeneratedColumn('uuid') override id!: string;
      @ManyToOne(() => Label, { cascade: true }) other!: Label;
      @Column({ type: 'money' }) total!: string;
      @DecimalColumn(30, 2) huge!: string;
      @ManyToMany(() => Label) labels!: Label[];
      @ManyToOne(() => Label, { eager: true }) label!: Label;
      @ManyToOne(() => Stranger) stranger!: Stranger;
    }
    const message = await refusalOf({ entities: [Invoice] });
    for (const problem of [
      "list has the option array, which Lys does not support. Use the type 'json'",
      'at has SQL as its default. Give a plain value, or set the column in @BeforeInsert',
      'madeAt is a key or a generated column. Remove it',
      'other has cascade. Remove that',
      'total needs a type',
      'huge needs a precision',
      'labels is many-to-many. Exactly one side needs @JoinTable()',
      'label is eager. Remove that',
      'stranger leads to Stranger',
    ]) {
      expect(message).toContain(`Invoice.${problem}`);
    }
    expect(message).not.toMatch(/Invoice.(id|createdAt) /);
  });

  it('for a habit that would go around the policy', async () => {
    class Fee {
      @FieldRule({ read: STAFF }) @Column() amount!: number;
    }
    @Entity('invoice')
    @RowAccess({ organization: 'clientId' })
    @Check('discount <= cost')
    @Index(['clientId', 'discount'], { unique: true, where: 'cost > 0' })
    class Invoice extends LysEntity {
      @Column({ type: 'uuid', select: false }) clientId!: string;
      @FieldRule({ read: STAFF }) @Column() cost!: number;
      @FieldRule({ write: { discount: 0 } }) @Column() discount!: number;
      @FieldRule({ write: STAFF }) @DeleteDateColumn() deletedAt!: Date;
      @Column(() => Fee) fee!: Fee;
    }
    @Entity('poster')
    @RowAccess('shared')
    class Poster extends LysEntity {
      @ManyToMany(() => Project) @JoinTable() projects!: Project[];
    }
    expect((await refusalOf({ entities: [Invoice, Poster] })).split('\n').slice(1)).toEqual(
      [
        'Invoice.clientId refers to another row, so it cannot be',
        'The embedded class Fee has a rule',
        'Invoice.deletedAt is set by deleting the row',
        'Invoice.cost has a read rule and is in a unique index',
        'Invoice.cost has a read rule and is checked together with discount',
        'Put @JoinTable on the side of Project',
      ].map((problem) => expect.stringContaining(problem)),
    );
  });

  it("for TypeORM's own repository of an entity, with or without its module, and not for a host's namesake", async () => {
    @Injectable()
    class Ported {
      constructor(@InjectRepository(Project) readonly projects: unknown) {}
    }
    const typeOrm = TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:' });
    for (const options of [
      { imports: [SampleModule, typeOrm, TypeOrmModule.forFeature([Project])], providers: [Ported] },
      { imports: [SampleModule, appOf({ requires: [SampleModule], services: [Ported] })] },
    ]) {
      expect(await TestApp.refusal(options)).toContain(
        "Ported has @InjectRepository(Project), but that repository would read every tenant's rows. Inject Database, and use database.repository(ctx, Project)",
      );
    }
    const namesake = { Project: class {} }.Project;
    for (const own of [
      { providers: [Ported, { provide: 'ProjectRepository', useValue: 1 }] },
      { imports: [SampleModule, typeOrm, TypeOrmModule.forFeature([namesake])], providers: [Ported] },
    ])
      expect((await TestApp.start({ imports: [SampleModule], ...own })).get(Ported).projects).toBeDefined();
  });

  it('for an entity that is ahead of its migrations', async () => {
    @Entity('invoice')
    @RowAccess('shared')
    class Invoice extends LysEntity {}
    @ExtendsEntity()
    class DatedTask extends Task {
      @Column({ type: 'date', nullable: true }) doneOn!: string;
    }
    const message = await refusalOf({ entities: [Invoice, DatedTask] });
    expect(message).toContain('Entity Invoice has no table invoice');
    expect(message).toContain('Task.doneOn has no column task.done_on');
  });

  it('for an entity that disagrees with its migrations', async () => {
    @Entity('invoice')
    @RowAccess({ organization: 'clientId' })
    @Index(['clientId', 'total'], { unique: true })
    @SortIndex({ total: 'asc' })
    class Invoice extends LysEntity {
      @SoftReference('client') clientId!: string;
      @DecimalColumn(12, 3) total!: string;
      @Column({ type: 'varchar', nullable: true }) number!: string;
    }
    const columns = {
      client_id: { type: 'uuid' },
      total: { type: 'decimal', precision: 12, scale: 2 },
      number: { type: 'string' },
      forgotten: { type: 'date' },
    };
    const migrations = [
      { name: '0001', up: (schema) => schema.createTable('invoice', { columns, unique: [['number']] }) },
    ];
    expect((await refusalOf({ entities: [Invoice], migrations })).split('\n  - ').slice(1)).toEqual([
      'Invoice.total is a decimal(12, 3), but invoice.total was migrated as a decimal(12, 2).',
      'Invoice.number is a nullable string(255), but invoice.number was migrated as a string(255).',
      'The column invoice.forgotten is required, but Invoice does not have it.',
      'Invoice is unique on client_id, total, but no migration creates that index.',
      'Invoice has a sort index on client_id, total, id, but no migration creates it. Run lys migrate generate.',
      'The table invoice is unique on number. Declare that on Invoice too, with @Unique.',
    ]);
  });

  it("for an extension that changes the row access, or that the entity's app could not fill", async () => {
    @ExtendsEntity()
    @RowAccess('shared')
    class OpenProject extends Project {
      @Column() required!: string;
    }
    const message = await refusalOf({ entities: [OpenProject] });
    expect(message).toContain('Extension OpenProject has a row access');
    expect(message).toContain('Make it nullable, or give it a default');
  });

  it('for a missing prerequisite, by its name, although one of its services is injected', async () => {
    @Injectable()
    class Reports {
      constructor(readonly projects: ProjectService) {}
    }
    expect(
      await TestApp.refusal({ imports: [appOf({ requires: [SampleModule], services: [Reports] })] }),
    ).toContain('App faulty needs the app sample. Add SampleModule to the imports.');
  });

  it('for two definitions of one app, entity or service', async () => {
    @Entity('project')
    @RowAccess('shared')
    class Second extends LysEntity {}
    class Rival extends EntityService(Project) {}
    expect(await refusalOf({ name: 'sample' })).toContain('App sample is composed twice');
    expect(await refusalOf({ entities: [Second] })).toContain(
      'Entities Project and Second are both named project',
    );
    expect(await refusalOf({ services: [class ProjectService {}] })).toContain(
      'ProjectService is defined by sample and by faulty',
    );
    expect(await refusalOf({ services: [Rival] })).toContain(
      'ProjectService and Rival are both the service of Project',
    );
  });

  it('for a replacement of nothing, or two of one service', () => {
    const replace = [{ provide: ProjectService, useValue: {} }];
    expect(() => overrideApp(SampleModule, { replace: [{ provide: Project, useValue: {} }] })).toThrow(
      'Project cannot be replaced',
    );
    expect(() => overrideApp(overrideApp(SampleModule, { replace }), { replace })).toThrow(
      'ProjectService is replaced twice',
    );
  });

  it('for every faulty webservice and node at once', async () => {
    @Entity('ghost')
    class Ghost extends LysEntity {}
    @ObjectType()
    class GhostNode extends EntityNode(Ghost) {}
    @ObjectType()
    class MixedUpNode extends EntityNode(Task) {
      @Field(() => LabelNode) project!: unknown;
      @Field() nmae!: string;
      @CountField('project') size!: number;
      @HistoryField() history!: unknown;
    }
    @Resolver()
    class Careless {
      @Query(() => String) unguarded() {}
      @Subscription(() => String) stream() {}
      @LysQuery(() => String) allLabels() {}
      @LysQuery(() => String, { name: 'all_tasks' }) sameCode() {}
      @LysQuery(() => String, { replaces: true }) orphan() {}
      @LysQuery(() => String, { accessLevels: ['CONECTED'] }) typo() {}
      @LysGetter(ProjectNode) withoutId() {}
      @LysConnection(ProjectNode, { orderBy: ['colour'] }) badOrder() {}
      @LysConnection(ProjectNode, { filter: ['colour'], sort: ['tasks.name'], aggregate: ['name'] })
      badList() {}
    }
    const message = await refusalOf(
      { webservices: [Careless], nodes: [GhostNode, MixedUpNode] },
      { disabledWebservices: ['nothing'] },
    );
    for (const problem of [
      'Query.unguarded does not say who may call it',
      'Subscription.stream does not say who may call it',
      'allLabels is defined by LabelWebservices and by Careless',
      'allTasks is defined by Webservices and by Careless',
      'orphan is marked as a replacement, but no app defines it',
      'typo names the access level CONECTED',
      'withoutId is declared as getter, so it takes an id',
      'badOrder orders by colour',
      'badList has colour in its filter',
      'badList has tasks.name in its sort. tasks.name has no single value',
      'badList has name in its aggregate',
      'MixedUpNode.size needs a to-many relation',
      'MixedUpNode.history shows a history, but Task has no @KeepsHistory()',
      'Node GhostNode shows Ghost',
      'Field MixedUpNode.project is a relation, so it must be a node of Project',
      'disabledWebservices names nothing',
      'Field MixedUpNode.nmae is not a column',
    ]) {
      expect(message).toContain(problem);
    }
  });
});
