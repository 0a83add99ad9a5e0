import { DecimalColumn, LysEntity, RowAccess, SoftReference, SortIndex } from '@lys/core';
import { Column, Entity, ManyToOne, type Relation, Unique } from 'typeorm';
import { ProductCategory } from '../category/category.entity.js';

@Entity('product')
@RowAccess({ organization: 'clientId' })
@Unique(['clientId', 'sku'])
@SortIndex({ name: 'asc' })
@SortIndex({ price: 'desc', name: 'asc' })
export class Product extends LysEntity {
  @Column({ type: 'varchar', length: 64, nullable: true }) sku!: string | null;
  @Column({ length: 255 }) name!: string;
  @DecimalColumn(10, 2) price!: string;
  @Column({ type: 'date', nullable: true }) availableFrom!: string | null;
  @SoftReference('client') clientId!: string;
  @Column() categoryId!: string;
  @ManyToOne(() => ProductCategory) category!: Relation<ProductCategory>;
}
