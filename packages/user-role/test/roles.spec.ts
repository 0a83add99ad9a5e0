import { BaseModule } from '@lys/base';
import { LysApp, LysQuery, ROLE, toGlobalId } from '@lys/core';
import { onEachDatabase, TestApp, TestClock } from '@lys/test-support';
import { AccountService, UserAuthModule } from '@lys/user-auth';
import { GraphQLSchemaHost, Resolver } from '@nestjs/graphql';
import { printSchema } from 'graphql';
import { RoleWebservices, UserRoleModule } from '../src/index.js';

const PASSWORD = 'correct horse 1';
const REPORTS = Array.from({ length: 500 }, (_, n) => `reportNumber${n}`);

@Resolver()
class Reports {}
for (const name of REPORTS) {
  Reports.prototype[name] = () => true;
  LysQuery(() => Boolean, { accessLevels: [ROLE] })(
    Reports.prototype,
    name,
    Object.getOwnPropertyDescriptor(Reports.prototype, name),
  );
}

function optionsWith(opened = { USER_ADMIN_ROLE: ['reportNumber0'] }, webservices = [Reports]) {
  class ReportRoles extends RoleWebservices(opened) {}
  @LysApp({ name: 'reports', webservices, fixtures: [ReportRoles] })
  class ReportsModule {}
  return {
    imports: [ReportsModule, BaseModule.forRoot(), UserAuthModule.forRoot(), UserRoleModule.forRoot()],
  };
}

onEachDatabase('roles', (on) => {
  let app, second, admin, adminId;
  let serial = 0;
  const createUser = (by, roleCodes) =>
    by.mutate(
      'createUser',
      { email: `user${++serial}@example.com`, password: PASSWORD, roleCodes },
      'id emailAddress { address } roles { code }',
      'CreateUserWithRolesInput',
    );
  async function userWith(...roleCodes) {
    const { id, emailAddress } = (await createUser(admin, roleCodes)).data.createUser;
    return Object.assign(await app.client().signIn(emailAddress.address, PASSWORD), { id });
  }
  async function roleWith(...webserviceCodes) {
    return (await admin.do('createRole', { code: `ROLE_${++serial}`, webserviceCodes }, 'code')).code;
  }
  const onSecond = (user) => second.client({ authorization: `Bearer ${user.cookies.get('access_token')}` });

  beforeAll(async () => {
    const shared = { clock: new TestClock(), lys: { database: { url: await on.create() } } };
    [app, second] = [
      await TestApp.start({ ...optionsWith(), ...shared }),
      await TestApp.start({ ...optionsWith(), ...shared }),
    ];
    const { id } = await app
      .get(AccountService)
      .create(app.system, { email: 'admin@example.com', password: PASSWORD }, { superUser: true });
    [admin, adminId] = [await app.client().signIn('admin@example.com', PASSWORD), toGlobalId('UserNode', id)];
  });

  it('are built in, and an app adds its webservices to one', async () => {
    const user = await userWith('USER_ADMIN_ROLE');
    const codes = async (filter) =>
      (await user.nodes(`{ allRoles(enabled: true, ${filter}) { edges { node { code } } } }`)).map(
        ({ code }) => code,
      );
    expect(await codes('supervisorOnly: true')).toEqual(['CLIENT_SUPERVISOR_ROLE', 'USER_SUPERVISOR_ROLE']);
    expect(await codes('supervisorOnly: false')).toEqual([
      'CLIENT_ADMIN_ROLE',
      'LICENSE_ADMIN_ROLE',
      'USER_ADMIN_ROLE',
    ]);
    expect([await user.code('{ reportNumber0 }'), await user.code('{ reportNumber1 }')]).toEqual([
      'OK',
      'PERMISSION_DENIED',
    ]);
    expect(await user.get('{ connectedUser { roles { code } } }')).toEqual({
      roles: [{ code: 'USER_ADMIN_ROLE' }],
    });
    const accessible = await user.nodes(
      '{ allAccessibleWebservices(roleCode: "USER_ADMIN_ROLE") { edges { node { code } } } }',
    );
    expect(accessible.map(({ code }) => code)).toEqual([
      'all_users',
      'create_user',
      'report_number0',
      'update_user_roles',
    ]);
  });

  it('are given and taken only by those who hold them', async () => {
    const [staff, target] = [await userWith('USER_ADMIN_ROLE'), await userWith('CLIENT_SUPERVISOR_ROLE')];
    const set = (id, ...roleCodes) => staff.try('updateUserRoles', { id, roleCodes });
    const refused = [
      await set(staff.id, 'USER_ADMIN_ROLE', 'LICENSE_ADMIN_ROLE'),
      await set(target.id, 'CLIENT_SUPERVISOR_ROLE', 'USER_SUPERVISOR_ROLE'),
      await set(target.id),
      (await createUser(staff, ['CLIENT_SUPERVISOR_ROLE'])).errors[0].message,
    ];
    expect(refused).toEqual(Array(4).fill('UNAUTHORIZED_ROLE_ASSIGNMENT'));
    expect(await app.mails(`user${serial}@example.com`)).toEqual([]);
    expect([await set(adminId), await set(target.id, 'NO_ROLE\0')]).toEqual([
      'CANNOT_UPDATE_SUPER_USER_ROLES',
      'NOT_FOUND',
    ]);

    const { roles } = await staff.do(
      'updateUserRoles',
      { id: target.id, roleCodes: ['USER_ADMIN_ROLE', 'CLIENT_SUPERVISOR_ROLE', 'USER_ADMIN_ROLE'] },
      'roles { code }',
    );
    expect(roles).toEqual([{ code: 'CLIENT_SUPERVISOR_ROLE' }, { code: 'USER_ADMIN_ROLE' }]);
    expect(
      await staff.nodes('{ allUsers(roleCode: "CLIENT_SUPERVISOR_ROLE") { edges { node { id } } } }'),
    ).toEqual([{ id: target.id }]);
  });

  it('are created and edited at run time, for those who hold them at once', async () => {
    const id = await roleWith('report_number1');
    const user = await userWith(id);
    const reach = async () =>
      [await user.code('{ reportNumber1 }'), await user.code('{ reportNumber2 }')].map(
        (code) => code === 'OK',
      );
    expect(await reach()).toEqual([true, false]);
    const edited = await admin.do(
      'updateRole',
      { id: toGlobalId('RoleNode', id), webserviceCodes: ['reportNumber2'], description: 'Two' },
      'description webserviceCodes',
    );
    expect([edited, await reach()]).toEqual([
      { description: 'Two', webserviceCodes: ['report_number2'] },
      [false, true],
    ]);
    await admin.do('updateRole', { id, enabled: false });
    expect([await reach(), (await createUser(admin, [id])).errors[0].message]).toEqual([
      [false, false],
      'NOT_FOUND',
    ]);

    expect(await admin.try('createRole', { code: id })).toBe('CONFLICT');
    expect(await admin.try('createRole', { code: 'lower case' })).toBe('INVALID_INPUT');
    expect(await admin.try('createRole', { code: 'TYPO', webserviceCodes: ['reprot'] })).toBe(
      'UNKNOWN_WEBSERVICE',
    );
    expect(await admin.try('updateRole', { id: 'TYPO', enabled: true })).toBe('NOT_FOUND');
  });

  it('are never made to open more than their editor holds', async () => {
    const own = await roleWith('createRole', 'updateRole', 'reportNumber3');
    const [editor, stronger] = [await userWith(own), await roleWith('reportNumber4')];
    const refused = [
      await editor.try('createRole', { code: 'GREEDY', webserviceCodes: ['reportNumber4'] }),
      await editor.try('updateRole', { id: own, webserviceCodes: ['updateRole', 'reportNumber4'] }),
      await editor.try('updateRole', { id: stronger, enabled: false }),
    ];
    expect(refused).toEqual(Array(3).fill('UNAUTHORIZED_ROLE_ASSIGNMENT'));
    expect(await editor.try('createRole', { code: 'GREEDY', webserviceCodes: ['reportNumber3'] })).toBe('OK');
  });

  it('with 500 webservices fit in cookies under 1 KB, and cost no statement while cached', async () => {
    const user = await userWith(await roleWith(...REPORTS));
    app.clock.advance(5);
    expect(await user.code('{ reportNumber499 }')).toBe('OK');
    expect([...user.cookies].flat().join('; ').length).toBeLessThan(1024);
    expect(await app.statementsOf(() => user.get('{ reportNumber250 }'))).toEqual([]);
  });

  it.each([
    [
      'a removed role',
      (user) => admin.do('updateUserRoles', { id: user.id, roleCodes: [] }),
      'PERMISSION_DENIED',
    ],
    [
      'a ban',
      (user) => admin.do('updateUserStatus', { id: user.id, statusCode: 'DISABLED', reason: 'Left' }),
      'ACCESS_DENIED_ERROR',
    ],
    ['a logout', (user) => user.copy().get('mutation { logout { succeed } }'), 'ACCESS_DENIED_ERROR'],
  ])('feel %s at once here, and within five seconds on a second instance', async (_what, revoke, code) => {
    const user = await userWith('USER_ADMIN_ROLE');
    expect([await user.code('{ reportNumber0 }'), await onSecond(user).code('{ reportNumber0 }')]).toEqual([
      'OK',
      'OK',
    ]);
    await revoke(user);
    expect(await user.code('{ reportNumber0 }')).toBe(code);
    app.clock.advance(5);
    expect(await onSecond(user).code('{ reportNumber0 }')).toBe(code);
  });

  it("keep an administrator's edits to a built-in role across a restart", async () => {
    await admin.do('updateRole', {
      id: 'USER_SUPERVISOR_ROLE',
      description: 'Edited',
      webserviceCodes: ['allUsers', 'reportNumber9'],
    });
    await TestApp.start({ ...optionsWith(), lys: { database: { url: app.databaseUrl } } });
    const roles = await admin.nodes(
      '{ allRoles(supervisorOnly: true) { edges { node { description webserviceCodes } } } }',
    );
    expect(roles).toContainEqual({ description: 'Edited', webserviceCodes: ['all_users', 'report_number9'] });
  });
});

it('a role fixture with a misspelt webservice stops the boot, and one that is disabled does not', async () => {
  expect(await TestApp.refusal(optionsWith({ USER_ADMIN_ROLE: ['allLog'] }, []))).toContain(
    'Fixture ReportRoles failed: no app defines the webservice allLog',
  );
  const app = await TestApp.start({ ...optionsWith({}, []), lys: { disabledWebservices: ['createUser'] } });
  expect(printSchema(app.get(GraphQLSchemaHost).schema).replace(/"""[^]*?"""/g, '')).not.toMatch(
    /createUser\(|client|organization/i,
  );
});
