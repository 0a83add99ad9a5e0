import { Column, PrimaryColumn } from 'typeorm';

/** What every row has. Extend `LysEntity` or `ParametricEntity`. */
export abstract class Row {
  declare id: string;
  @Column({ type: 'timestamp' }) createdAt!: Date;
  @Column({ type: 'timestamp' }) updatedAt!: Date;
}

/** A row with a UUIDv7 key, and timestamps in UTC to the millisecond. */
export abstract class LysEntity extends Row {
  @PrimaryColumn({ type: 'uuid' }) override id!: string;
}

/** A row of a fixed list, such as a status or a category. Its key is its code, and everyone may read it. */
export abstract class ParametricEntity extends Row {
  @PrimaryColumn({ type: 'varchar', length: 100 }) override id!: string;
  @Column({ type: 'boolean', default: true }) enabled!: boolean;
  @Column({ type: 'text', nullable: true }) description!: string | null;
}

/** An entity's class, as opposed to one of its rows. */
export type EntityClass<E extends Row = Row> = new () => E;

/** The properties of an entity that hold a relation. */
export type RelationKey<E> = {
  [K in keyof E & string]-?: NonNullable<E[K]> extends Row | readonly Row[] ? K : never;
}[keyof E & string];

/** The entity that a relation's property leads to. */
export type Related<T> = NonNullable<T> extends readonly (infer Item)[] ? Item : NonNullable<T>;

type MethodKey<E> = { [K in keyof E]-?: E[K] extends (...args: never[]) => unknown ? K : never }[keyof E];

/** The properties of an entity that are stored in a column. */
export type ColumnKey<E> = Exclude<keyof E & string, RelationKey<E> | MethodKey<E>>;

/** Columns to write. `undefined` leaves a column alone, and `null` clears it. */
export type Values<E> = { [K in ColumnKey<E>]?: E[K] | null };

/** An object that may be embedded, and so be made of columns. To TypeScript, a JSON column looks the same. */
export type Embedded<T> = T extends string | number | boolean | Date | readonly unknown[]
  ? never
  : T extends object
    ? T
    : never;

/** A column, or one of an embedded object, such as `address.city`. */
export type ValueKey<E> =
  | ColumnKey<E>
  | {
      [K in ColumnKey<E>]-?: [Embedded<E[K]>] extends [never] ? never : `${K}.${string}`;
    }[ColumnKey<E>];

/** `Values`, in which an embedded object may be given in part. */
export type Changes<E> =
  | Values<E>
  | {
      [K in ColumnKey<E>]?:
        E[K] | null | ([Embedded<E[K]>] extends [never] ? never : Changes<Embedded<E[K]>>);
    };
