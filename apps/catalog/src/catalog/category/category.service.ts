import { EntityService } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { ProductCategory } from './category.entity.js';

@Injectable()
export class ProductCategoryService extends EntityService(ProductCategory) {}
