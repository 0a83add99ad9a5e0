import { ParametricEntity } from '@lys/core';
import { Column, Entity } from 'typeorm';

/** The `operationType` under which another service registers a right, so that roles here can grant it. */
export const RIGHT = 'right';

@Entity('access_level')
export class AccessLevel extends ParametricEntity {}

/** A webservice, by its code. `enabled` is a super user's switch, and the rest follows the schema. */
@Entity('webservice')
export class WebserviceRecord extends ParametricEntity {
  /** False once the schema no longer has it. The row stays, so that its switch survives a rollback. */
  @Column({ default: true }) served!: boolean;
  @Column({ type: 'varchar', nullable: true }) appName!: string | null;
  /** The service that registered it. Null for this application's own. */
  @Column({ type: 'varchar', nullable: true }) serviceName!: string | null;
  @Column({ type: 'json', nullable: true }) aiTool!: object | null;
  @Column({ default: false }) signedOutOnly!: boolean;
  @Column({ length: 20 }) operationType!: string;
  @Column() isPublic!: boolean;
  @Column({ type: 'boolean', nullable: true }) licensed!: boolean | null;
  @Column({ type: 'json' }) accessLevelCodes!: string[];
}
