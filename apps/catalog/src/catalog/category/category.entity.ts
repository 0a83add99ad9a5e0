import { ParametricEntity } from '@lys/core';
import { Entity } from 'typeorm';

@Entity('product_category')
export class ProductCategory extends ParametricEntity {}
