import { LysEntity, RowAccess, SoftReference } from '@lys/core';
import { Column, Entity, ManyToOne, OneToMany, type Relation, Unique } from 'typeorm';

@Entity('team')
@RowAccess({ organization: 'clientId' })
export class Team extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column() name!: string;
  @OneToMany(() => TeamMember, 'team') members!: Relation<TeamMember>[];
}

@Entity('team_member')
@Unique(['teamId', 'userId'])
@RowAccess({ via: 'team' })
export class TeamMember extends LysEntity {
  @Column() teamId!: string;
  @ManyToOne(() => Team, { onDelete: 'CASCADE' }) team!: Relation<Team>;
  @SoftReference('user') userId!: string;
}
