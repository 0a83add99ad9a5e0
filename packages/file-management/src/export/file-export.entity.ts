import { type ExportRequest, GivesWay, LysEntity, RowAccess, SoftReference } from '@lys/core';
import { Column, Entity, In } from 'typeorm';

/** The kind of file that an export makes. */
export type ExportFormat = 'CSV' | 'XLSX';
type ExportStatus = 'PENDING' | 'PROCESSING' | 'COMPLETED' | 'FAILED' | 'CANCELLED';

export const UNDER_WAY = { statusId: In<ExportStatus>(['PENDING', 'PROCESSING']) };

/**
 * It is its starter's alone, since it holds what their rights let them read. So its bytes are no stored file,
 * which staff and a client's owner could download.
 */
@Entity('lys_file_export')
@RowAccess({ owner: 'ownerId', madeIn: 'clientId' })
@GivesWay()
export class FileExport extends LysEntity {
  @SoftReference('user') ownerId!: string;
  /** The client that its starter acted in. */
  @Column({ type: 'uuid', nullable: true }) clientId!: string | null;
  @Column() connection!: string;
  @Column({ type: 'json', nullable: true }) arguments!: NonNullable<ExportRequest['arguments']> | null;
  @Column({ type: 'json' }) columns!: string[];
  @Column({ type: 'varchar', length: 10, enum: ['CSV', 'XLSX'] }) format!: ExportFormat;
  @Column({ type: 'varchar', length: 20 }) statusId!: ExportStatus;
  /** @internal */
  @Column({ type: 'uuid', nullable: true }) jobId!: string | null;
  @Column({ type: 'integer', nullable: true }) totalRows!: number | null;
  @Column({ default: 0 }) processedRows!: number;
  @Column({ type: 'text', nullable: true }) failure!: string | null;
  /** @internal */
  @Column({ type: 'uuid', nullable: true }) objectKey!: string | null;
  @Column({ type: 'integer', nullable: true }) size!: number | null;
  /** @internal The clients and rights that its rows were read with. */
  @Column({ type: 'json', nullable: true }) reach!: string[] | null;
  @Column({ type: 'timestamp', nullable: true }) completedAt!: Date | null;
  @Column({ type: 'timestamp', nullable: true }) expiresAt!: Date | null;
}
