import { GivesWay, LysEntity, NOBODY, RowAccess, RowRule, SoftReference } from '@lys/core';
import { Column, Entity, Index } from 'typeorm';

/** Whom a client's invoices are made out to. Only `BillingProfiles` writes it, since it checks the VAT number. */
@Entity('lys_billing_profile')
@RowAccess({ organization: 'clientId' })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class BillingProfile extends LysEntity {
  @SoftReference('client') @Index({ unique: true }) clientId!: string;
  @Column() name!: string;
  @Column() addressLine!: string;
  @Column({ type: 'varchar', length: 20, nullable: true }) postalCode!: string | null;
  @Column() city!: string;
  @Column({ length: 2 }) countryCode!: string;
  /** Null sends documents to the client's owner. */
  @Column({ type: 'varchar', nullable: true }) email!: string | null;
  /** Null writes them in the owner's language. */
  @Column({ type: 'varchar', length: 2, nullable: true }) languageId!: string | null;

  @Column({ type: 'varchar', length: 40, nullable: true }) vatNumber!: string | null;
  /** The registry's last answer. Null if it has given none. */
  @Column({ type: 'boolean', nullable: true }) vatNumberValid!: boolean | null;
  @Column({ type: 'timestamp', nullable: true }) vatCheckedAt!: Date | null;
  @Column({ type: 'varchar', nullable: true }) vatCheckReference!: string | null;
  @Column({ type: 'varchar', nullable: true }) vatRegisteredName!: string | null;
  /** Null for a number that needs no check: one of the seller's own country, or from outside the EU. */
  @Column({ type: 'timestamp', nullable: true }) nextVatCheckAt!: Date | null;
}
