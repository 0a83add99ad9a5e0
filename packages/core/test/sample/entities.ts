import {
  codeOf,
  DecimalColumn,
  Fixtures,
  InheritVisibility,
  LysEntity,
  type Migration,
  ParametricEntity,
  RowAccess,
  SoftReference,
} from '@lys/core';
import { Column, Entity, JoinColumn, ManyToOne, OneToMany, OneToOne, type Relation, Unique } from 'typeorm';

// One entity for each way in which a row can belong. Clients and users live "in another service".

@Entity('label')
export class Label extends ParametricEntity {
  @OneToMany(() => Project, (project) => project.label) projects!: Relation<Project>[];
}

@Entity('budget')
@RowAccess('restricted')
export class Budget extends LysEntity {
  @Column() memo!: string;
}

@Entity('project')
@RowAccess({ organization: 'clientId' })
@Unique(['clientId', 'code'])
export class Project extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column({ length: 20 }) name!: string;
  @Column({ type: 'varchar', nullable: true }) code!: string | null;
  @DecimalColumn(10, 2, { nullable: true }) price!: string | null;
  @Column({ type: 'date', nullable: true }) dueOn!: string | null;
  @Column({ type: 'timestamp', nullable: true }) startedAt!: Date | null;
  @ManyToOne(() => Label) label!: Relation<Label> | null;
  @OneToOne(() => Budget) @JoinColumn() @InheritVisibility() budget!: Relation<Budget> | null;
  @OneToMany(() => Task, 'project') tasks!: Relation<Task>[];
}

@Entity('task')
@RowAccess({ via: 'project' })
export class Task extends LysEntity {
  @Column({ length: 20 }) name!: string;
  @Column() projectId!: string;
  @ManyToOne(() => Project) project!: Relation<Project>;
}

@Entity('note')
@RowAccess({ owner: 'userId', organization: 'clientId' })
export class Note extends LysEntity {
  @Column({ length: 20 }) name!: string;
  @SoftReference('user') userId!: string;
  @SoftReference('client', { nullable: true }) clientId!: string | null;
  @SoftReference('project', { nullable: true }) projectId!: string | null;
}

@Entity('notice')
@RowAccess('shared')
export class Notice extends LysEntity {
  @Column({ length: 20 }) name!: string;
  @ManyToOne(() => Project) project!: Relation<Project> | null;
}

export class LabelFixtures extends Fixtures(Label) {
  rows() {
    return [{ id: 'RED' }, { id: 'BLUE' }, { id: 'RETIRED', enabled: false }];
  }
}

const name = { type: 'string', length: 20 } as const;

export const createSample: Migration = {
  name: '0001-create-sample',
  async up(schema) {
    await schema.createParametricTable('label');
    await schema.createTable('budget', { columns: { memo: { type: 'string' } } });
    await schema.createTable('project', {
      columns: {
        client_id: { type: 'uuid' },
        name,
        code: { type: 'string', nullable: true },
        price: { type: 'decimal', precision: 10, scale: 2, nullable: true },
        due_on: { type: 'date', nullable: true },
        started_at: { type: 'timestamp', nullable: true },
        label_id: codeOf('label', { nullable: true }),
        budget_id: { type: 'uuid', nullable: true, references: 'budget' },
      },
      unique: [['client_id', 'code'], ['budget_id']],
    });
    await schema.createTable('task', {
      columns: { name, project_id: { type: 'uuid', references: 'project', onDelete: 'cascade' } },
    });
    await schema.createTable('note', {
      columns: {
        name,
        user_id: { type: 'uuid' },
        client_id: { type: 'uuid', nullable: true },
        project_id: { type: 'uuid', nullable: true },
      },
    });
    await schema.createTable('notice', {
      columns: {
        name,
        project_id: { type: 'uuid', nullable: true, references: 'project', onDelete: 'set null' },
      },
    });
  },
};
