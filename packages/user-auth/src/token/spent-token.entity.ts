import { GivesWay, LysEntity, RowAccess } from '@lys/core';
import { Column, Entity } from 'typeorm';

/** A single-use token that has been used. It is kept until the token would have expired. */
@Entity('lys_spent_token')
@RowAccess('restricted')
@GivesWay()
export class SpentToken extends LysEntity {
  @Column({ length: 40, unique: true }) nonce!: string;
  @Column() expiresAt!: Date;
}
