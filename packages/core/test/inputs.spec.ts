import { IdArg, IdField, LysQuery, toGlobalId } from '@lys/core';
import { TestApp } from '@lys/test-support';
import { Args, Field, InputType, Int, Resolver } from '@nestjs/graphql';
import { Type } from 'class-transformer';
import { IsEmail, Min, ValidateNested } from 'class-validator';

@InputType()
class LineInput {
  @Field(() => Int) @Min(1) quantity!: number;
  @IdField('ProductNode', { nullable: true }) productId?: string;
}

@InputType()
class OrderInput {
  @Field() @IsEmail() email!: string;
  @Field({ nullable: true }) password?: string;
  @Field(() => [LineInput]) @ValidateNested() @Type(() => LineInput) lines!: LineInput[];
}

@Resolver()
class Echo {
  @LysQuery(() => String, { public: true })
  order(@Args('inputs', { type: () => OrderInput, nullable: true }) inputs: OrderInput | undefined) {
    return JSON.stringify(inputs);
  }

  @LysQuery(() => Int, { public: true })
  lines(@Args('lines', { type: () => [LineInput] }) lines: LineInput[]) {
    return lines.length;
  }

  @LysQuery(() => [String], { public: true })
  ids(@IdArg('ids', 'ProductNode', { list: true }) ids: string[]) {
    return ids;
  }
}

const ORDER = 'query ($inputs: OrderInput) { order(inputs: $inputs) }';
const UUID = '019b0000-0000-7000-8000-00000000000a';
const productId = toGlobalId('ProductNode', UUID);

describe('inputs', () => {
  let client;
  const pathsOf = async (query, variables?) =>
    (await client.error(query, variables)).fields.map(({ path }) => path);

  beforeAll(async () => {
    client = (await TestApp.start({ providers: [Echo] })).client();
  });

  it('are validated with no pipe to set up, and every bad field is named by its path', async () => {
    expect(
      await client.error(ORDER, { inputs: { email: 'x', lines: [{ quantity: 1 }, { quantity: 0 }] } }),
    ).toMatchObject({
      code: 'INVALID_INPUT',
      fields: [
        { path: 'email', message: 'email must be an email' },
        { path: 'lines.1.quantity', message: 'quantity must not be less than 1' },
      ],
    });
    expect(await pathsOf('{ lines(lines: [{ quantity: 0 }]) }')).toEqual(['0.quantity']);
  });

  it('that GraphQL itself refuses are named the same way, and are not echoed', async () => {
    expect(
      await pathsOf(ORDER, { inputs: { email: 'a@example.com', lines: [{ quantity: 'many' }] } }),
    ).toEqual(['lines.0.quantity']);
    expect(await pathsOf('{ order(inputs: { lines: [] }) }')).toEqual(['email']);
    const error = await client.error(ORDER, { inputs: { password: 'hunter2', lines: [] } });
    expect(error).toMatchObject({ code: 'INVALID_INPUT', fields: [{ path: 'email' }] });
    expect(JSON.stringify(error)).not.toContain('hunter2');
  });

  it.each([
    ['mutation { x }', {}],
    ['query ($lines: [LineInput!] = []) { lines(lines: $lines) }', { lines: null }],
    ['query ($skip: Boolean = true) { __typename @skip(if: $skip) }', { skip: null }],
    ['query ($lines: [LineInput!]!) { lines(lines: $lines) }', { lines: Array(60).fill({}) }],
  ])("are the client's mistake in %s", async (query, variables) => {
    const { errors } = await client.send(query, variables);
    expect(new Set(errors.map(({ message }) => message))).toEqual(new Set(['INVALID_INPUT']));
  });

  it('hold plain ids where the client sent global ones', async () => {
    const echoed = await client.get(ORDER, {
      inputs: { email: 'a@example.com', lines: [{ quantity: 1, productId }] },
    });
    expect(JSON.parse(echoed).lines).toEqual([{ quantity: 1, productId: UUID }]);
    expect(await client.get(`{ ids(ids: ["${productId}"]) }`)).toEqual([UUID]);
  });
});
