import { LysApp, LysEntity, RowAccess } from '@lys/core';
import { onEachDatabase, tablesOf, TestApp } from '@lys/test-support';
import { Column, Entity } from 'typeorm';
import { BaseModule, rewriteMentions } from '../src/index.js';

class Address {
  @Column() street!: string;
}

@Entity('parcel')
@RowAccess('shared')
class Parcel extends LysEntity {
  @Column(() => Address) address!: Address;
  @Column({ select: false }) remark!: string;
}

@LysApp({ name: 'post', entities: [Parcel], migrations: [tablesOf([Parcel])] })
class PostModule {}

onEachDatabase('rewriteMentions', (on) => {
  it('takes a mention out of an embedded column, and of one with select: false', async () => {
    const { database, system } = await TestApp.start({ on, imports: [BaseModule.forRoot(), PostModule] });
    const address = 'ann@example.com';
    await database.create(system, Parcel, { address: { street: `c/o ${address}` }, remark: address });
    const parcels = database.query(system, Parcel);
    await rewriteMentions(parcels, ['address.street', 'remark'], { userId: crypto.randomUUID(), address });
    expect(await parcels.addSelect('remark').one()).toMatchObject({
      address: { street: 'c/o [anonymized]' },
      remark: '[anonymized]',
    });
  });
});
