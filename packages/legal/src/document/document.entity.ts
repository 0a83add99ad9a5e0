import { Language } from '@lys/base';
import { GivesWay, LysEntity, NOBODY, ParametricEntity, RowAccess, RowRule } from '@lys/core';
import { Column, Entity, ManyToOne, type Relation, Unique } from 'typeorm';

@Entity('lys_legal_type')
@GivesWay()
export class LegalDocumentType extends ParametricEntity {
  @Column() requiresAcceptance!: boolean;
}

/** One text as it was published. It never changes. */
@Entity('lys_legal_version')
@Unique(['typeId', 'languageId', 'versionNumber'])
@RowAccess('shared')
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class LegalDocumentVersion extends LysEntity {
  @Column() typeId!: string;
  @ManyToOne(() => LegalDocumentType) type!: Relation<LegalDocumentType>;
  @Column() languageId!: string;
  @ManyToOne(() => Language) language!: Relation<Language>;
  @Column() versionNumber!: number;
  @Column({ length: 64 }) markdownHash!: string;
  @Column({ length: 64 }) pdfHash!: string;
  @Column({ type: 'uuid' }) storageKey!: string;
  @Column() effectiveDate!: Date;
}
