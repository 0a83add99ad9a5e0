import { BaseModule } from '@lys/base';
import {
  CALLER,
  anyOf,
  CONNECTED,
  Context,
  Ctx,
  Database,
  EntityNode,
  FieldRule,
  holds,
  IdArg,
  Job,
  Jobs,
  LysApp,
  LysConnection,
  LysCreation,
  LysDeletion,
  LysEntity,
  LysGetter,
  LysMutation,
  LysQuery,
  LysSubscription,
  OnJob,
  ORGANIZATION_ROLE,
  OWNER,
  Right,
  ROLE,
  RowAccess,
  RowRule,
  Signals,
  SoftReference,
  toGlobalId,
  Webservices,
} from '@lys/core';
import { TestApp, type TestAppOptions } from '@lys/test-support';
import { AccountService, PasswordHasher, UserAuthModule } from '@lys/user-auth';
import { UserRoleModule } from '@lys/user-role';
import { Controller, Get } from '@nestjs/common';
import { Args, Field, Int, ObjectType, Resolver } from '@nestjs/graphql';
import { IsString } from 'class-validator';
import { Column, Entity } from 'typeorm';
import { ClientService, OrganizationModule } from '../src/index.js';
import { newAddress, PASSWORD } from './world.js';

export const SEE_COSTS = new Right('see_costs', 'Sees what a memo cost');

@Entity('memo')
@RowAccess({ organization: 'clientId', owner: 'authorId' })
@RowRule('read', anyOf<Memo>({ isPrivate: false }, { authorId: CALLER }))
export class Memo extends LysEntity {
  @SoftReference('client') clientId: string;
  @SoftReference('user') authorId: string;
  @Column() text: string;
  @Column({ default: false }) isPrivate: boolean;
  @FieldRule({ read: holds(SEE_COSTS) }) @Column({ type: 'integer', nullable: true }) cost: number | null;
}

@ObjectType()
export class MemoNode extends EntityNode(Memo) {
  @Field() text: string;
  @Field(() => Int, { nullable: true }) cost?: number;
}

class LateMemo {
  @IsString() text: string;
}
const writeLater = new Job('desk.write', LateMemo);
const accessLevels = [ROLE, ORGANIZATION_ROLE];

@Resolver()
class DeskWebservices {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly signals: Signals,
  ) {}

  @LysGetter(MemoNode, { accessLevels })
  memo(@Ctx() ctx: Context, @IdArg() id: string) {
    return this.database.query(ctx, Memo).withId(id).one();
  }

  @LysConnection(MemoNode, { accessLevels, aiTool: true })
  allMemos(@Ctx() ctx: Context) {
    return this.database.query(ctx, Memo);
  }

  @LysConnection(MemoNode, { accessLevels: [OWNER] })
  myMemos(@Ctx() ctx: Context) {
    return this.database.query(ctx, Memo);
  }

  @LysCreation(MemoNode, { accessLevels })
  async createMemo(@Ctx() ctx: Context, @Args('text') text: string) {
    const memo = await this.database.create(ctx, Memo, { text });
    this.signals.announce(ctx, Memo, memo);
    return memo;
  }

  @LysDeletion(MemoNode, { accessLevels })
  deleteMemo(@Ctx() ctx: Context, @IdArg() id: string) {
    return this.database.delete(ctx, Memo, id);
  }

  @LysMutation(() => Boolean, { accessLevels })
  async createMemoLater(@Ctx() ctx: Context, @Args('text') text: string) {
    return !!(await this.jobs.queue(ctx, writeLater, { text }, { delaySeconds: 60 }));
  }

  @OnJob(writeLater)
  write(ctx: Context, { text }: LateMemo) {
    return this.database.create(ctx, Memo, { text });
  }

  @LysSubscription(() => MemoNode, { accessLevels })
  memoWritten(@Ctx() ctx: Context) {
    return this.signals.watch(ctx, Memo);
  }

  @LysQuery(() => String, { accessLevels: [CONNECTED], nullable: true })
  actingIn(@Ctx() ctx: Context) {
    return ctx.clientId;
  }
}

@Controller()
class DeskController {
  constructor(
    private readonly database: Database,
    private readonly webservices: Webservices,
  ) {}

  @Get('memos')
  async memos(@Ctx() ctx: Context) {
    const memos = this.database.query(await this.webservices.authorize(ctx, 'allMemos'), Memo);
    return (await memos.many()).map(({ text }) => text);
  }
}

/** A host's app, for the tests of what works across clients. */
@LysApp({
  name: 'desk',
  entities: [Memo],
  webservices: [DeskWebservices],
  controllers: [DeskController],
  migrations: [
    {
      name: '0001',
      up: (schema) =>
        schema.createTable('memo', {
          columns: {
            client_id: { type: 'uuid' },
            author_id: { type: 'uuid' },
            text: { type: 'string' },
            is_private: { type: 'boolean', default: false },
            cost: { type: 'integer', nullable: true },
          },
        }),
    },
  ],
})
class DeskModule {}

export function startDesk({ imports = [], ...options }: TestAppOptions = {}, organization = {}) {
  const accounts = [
    UserAuthModule.forRoot(),
    UserRoleModule.forRoot(),
    OrganizationModule.forRoot(organization),
  ];
  return TestApp.start({ ...options, imports: [BaseModule.forRoot(), ...accounts, DeskModule, ...imports] });
}

export const MEMOS = '{ allMemos { edges { node { text } } } }';
export const textsOf = async (caller, query = MEMOS) => (await caller.nodes(query)).map(({ text }) => text);
export const write = (caller, text) =>
  caller.get('mutation ($text: String!) { createMemo(text: $text) { id } }', { text });
export const clientIdOf = ({ clientId }) => toGlobalId('ClientNode', clientId);
export const userIdOf = ({ userId }) => toGlobalId('UserNode', userId);

/** The first error of a mutation that `mutate` sends, as its code and its detail. */
export async function refusalOf(caller, name, inputs) {
  const [
    {
      extensions: { code, detail },
    },
  ] = (await caller.mutate(name, inputs)).errors ?? [{ extensions: { code: 'OK', detail: '' } }];
  return `${code}: ${detail}`;
}

const hashOfPassword = new PasswordHasher().hash(PASSWORD);

/** A browser that has signed in with a password. With a name, its user owns a client. */
export async function signedUp(app, { clientName = undefined, verified = true, email = newAddress() } = {}) {
  const { id: userId } = await app
    .get(AccountService)
    .create(app.system, { email }, { verified, importedHash: await hashOfPassword });
  const client = clientName && (await app.get(ClientService).createOwnedBy(app.system, clientName, userId));
  return Object.assign(await app.client().signIn(email, PASSWORD), { userId, email, clientId: client?.id });
}
