import { toGlobalId, webserviceCode } from '@lys/core';
import { onEachDatabase } from '@lys/test-support';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import { newAddress, newClient, PASSWORD, person, startWorld } from './world.js';

// The table below is written from the API's contract, and reads nothing from the code.
// Wherever an operation names a row, it is Acme's, or that of a plain member of Acme who is not the caller.

const CALLERS = ['anonymous', 'member', 'administrator', 'other owner', 'staff', 'super user'];
const [OK, IN, NO, HIDDEN] = ['OK', 'ACCESS_DENIED_ERROR', 'PERMISSION_DENIED', 'NOT_FOUND'];
const ALREADY = 'ALREADY_CONNECTED_ERROR';

// prettier-ignore
const ACCESS = {
  //            anonymous member   admin    other    staff    super
  signedOut:   [OK,       ALREADY, ALREADY, ALREADY, ALREADY, ALREADY],
  public:      [OK,       OK,      OK,      OK,      OK,      OK],
  connected:   [IN,       OK,      OK,      OK,      OK,      OK],
  owner:       [IN,       HIDDEN,  HIDDEN,  HIDDEN,  HIDDEN,  OK],
  account:     [IN,       HIDDEN,  HIDDEN,  HIDDEN,  OK,      OK],
  org:         [IN,       NO,      OK,      HIDDEN,  OK,      OK],
  orgList:     [IN,       NO,      OK,      OK,      OK,      OK],
  clientOwner: [IN,       NO,      NO,      HIDDEN,  NO,      OK],
  nodes:       [IN,       OK,      OK,      OK,      OK,      OK],
  inClient:    [IN,       NO,      OK,      HIDDEN,  NO,      OK],
  ownList:     [IN,       NO,      OK,      OK,      NO,      OK],
  role:        [IN,       NO,      NO,      NO,      OK,      OK],
  // An owner is let in and then refused, and staff have no client to leave.
  leaving:     [IN,       OK,      OK,      NO,      HIDDEN,  HIDDEN],
  closed:      [IN,       NO,      NO,      NO,      NO,      NO],
  super:       [IN,       NO,      NO,      NO,      NO,      OK],
};

const account = () => ({
  email: newAddress(),
  password: PASSWORD,
  languageCode: 'en',
  firstName: 'Ann',
  lastName: 'Lee',
  genderCode: 'FEMALE',
});
const profile = { firstName: 'Ann', lastName: 'Lee', genderCode: 'OTHER', languageCode: 'fr' };
const USER =
  'id createdAt updatedAt emailAddress { id address createdAt updatedAt validatedAt lastValidationRequestAt } status { code } language { code } ' +
  'privateData { id firstName lastName gender { code } anonymizedAt } roles { code } clientId client { name ownerId } organizationRoles { code }';
const CODE = 'id code enabled description createdAt updatedAt';
const AUDIT = 'message deletedAt targetUser { id } authorUser { id } logType { code }';

const query = (text) => (client) => client.send(`{ ${text} }`);
const change = (text) => (client) => client.send(`mutation { ${text} }`);
const list = (field, node) =>
  query(`${field} { edges { cursor node { ${node} } } pageInfo { hasNextPage totalCount } }`);
const mutation = (name, inputs, fields?, type?) => (client) => client.mutate(name, inputs, fields, type);

/** Each gives the access that the contract states, and arranges what one call needs. */
function operations({ app, acme, root }) {
  const member = () => person(app, { client: acme });
  const onMember =
    (name, inputs, fields = USER) =>
    async () =>
      mutation(name, { id: (await member()).id, ...inputs() }, fields);
  const onSuperUser = (name, inputs) => async () =>
    mutation(name, { id: (await person(app, { superUser: true })).id, ...inputs() }, USER);
  const observation = async () =>
    (await root.do('createUserObservation', { targetUserId: (await member()).id, message: 'Seen' }, 'id')).id;
  const invited = async () =>
    root.do('createClientUser', { email: newAddress(), clientId: acme.id }, 'id emailAddress { address }');
  const linked = (name, page, prepare, inputs) => async () =>
    mutation(name, { token: await app.tokenSentTo(await prepare(), page), ...inputs }, 'success message');
  const asked = async (name, inputsOf) => {
    const { id, address } = await member();
    await root.do(name, inputsOf(id, address));
    return address;
  };
  const newRole = () => `R${newAddress().match(/\d+/)}`;
  const ownRole = () => ({ name: newRole(), webserviceCodes: ['client'], clientId: acme.id });
  const madeRole = () => root.do('createClientRole', ownRole(), 'id');

  return {
    allAccessLevels: ['public', () => list('allAccessLevels(enabled: true)', CODE)],
    allLanguages: ['public', () => list('allLanguages(enabled: true)', CODE)],
    allAccessibleWebservices: [
      'public',
      () =>
        list(
          'allAccessibleWebservices(roleCode: "USER_ADMIN_ROLE")',
          'code enabled isPublic userAccessLevels { id code }',
        ),
    ],
    allLogs: [
      'super',
      () =>
        list(
          'allLogs(startDate: "2020-01-01T00:00:00Z", endDate: "2040-01-01T00:00:00Z", fileName: "x")',
          'message fileName line traceback context',
        ),
    ],
    allJobs: [
      'super',
      () => list('allJobs(statusId: "FAILED")', 'name statusId attempts error startedAt finishedAt'),
    ],
    retryJob: ['super', () => mutation('retryJob', { id: toGlobalId('JobNode', acme.clientId) }), HIDDEN],
    registerWebservices: [
      'super',
      () => change('registerWebservices(webservices: []) { success registeredCount message }'),
    ],
    sessionGrants: [
      'super',
      () => query(`sessionGrants(userId: "${acme.clientId}", sessionId: "${acme.clientId}")`),
    ],
    lysSessionOfToken: ['super', () => query('lysSessionOfToken(token: "lys_0")')],
    allClientRoles: ['ownList', () => list('allClientRoles', 'code name webserviceCodes')],
    createClientRole: ['inClient', () => mutation('createClientRole', ownRole(), 'code')],
    updateClientRole: [
      'inClient',
      async () => mutation('updateClientRole', { ...(await madeRole()), name: newRole() }, 'name'),
    ],
    deleteClientRole: ['inClient', async () => mutation('deleteClientRole', await madeRole(), 'succeed')],
    clientExists: ['super', () => query(`clientExists(id: "${acme.clientId}")`)],
    anonymizedUsers: [
      'super',
      () => list('anonymizedUsers(since: "2020-01-01T00:00:00Z")', 'id anonymizedAt'),
    ],
    allNotificationSeverities: ['public', () => list('allNotificationSeverities', CODE)],
    allNotifications: [
      'connected',
      () =>
        list(
          'allNotifications(isRead: false, severityId: "INFO")',
          'userId isRead batch { data type { code severity { code } } }',
        ),
    ],
    unreadNotificationsCount: ['connected', () => query('unreadNotificationsCount { unreadCount }')],
    markNotificationsAsRead: ['connected', () => change('markNotificationsAsRead(ids: []) { unreadCount }')],
    markAllNotificationsAsRead: ['connected', () => change('markAllNotificationsAsRead { unreadCount }')],
    configurableEvents: [
      'connected',
      () =>
        query(
          'configurableEvents { events { eventType email { default configurable } notification { default configurable } } }',
        ),
    ],
    myEventPreferences: [
      'connected',
      () => query('myEventPreferences { preferences { eventType channel enabled } }'),
    ],
    setEventPreference: [
      'connected',
      () => mutation('setEventPreference', { eventType: 'NONE', channel: 'email', enabled: true }),
      HIDDEN,
    ],
    dispatchNotificationBatch: [
      'super',
      () =>
        change(
          'dispatchNotificationBatch(typeId: "NONE", data: {}, additionalUserIds: [], organizationData: {}) { success }',
        ),
      HIDDEN,
    ],
    allEmailings: ['super', () => list('allEmailings', 'statusId attempts')],
    retryEmailing: [
      'super',
      () => mutation('retryEmailing', { id: toGlobalId('EmailingNode', acme.clientId) }),
      HIDDEN,
    ],
    allWebservices: [
      'super',
      () =>
        list(
          'allWebservices(isAiTool: false, enabled: true, appName: "base")',
          'code enabled isPublic appName operationType aiTool accessLevels { code }',
        ),
    ],
    setWebserviceEnabled: [
      'super',
      () => (client) =>
        client.send(
          `mutation { setWebserviceEnabled(id: "${toGlobalId('WebserviceNode', 'all_logs')}", enabled: true) { enabled } }`,
        ),
    ],

    login: [
      'signedOut',
      async () =>
        mutation(
          'login',
          { login: (await member()).address, password: PASSWORD },
          'success message accessTokenExpireIn xsrfToken',
        ),
    ],
    refreshAccessToken: [
      'public',
      () => (client) =>
        client.send('mutation { refreshAccessToken { success message accessTokenExpireIn xsrfToken } }'),
      'MISSING_REFRESH_TOKEN_ERROR',
    ],
    connectedUser: ['public', () => query(`connectedUser { ${USER} }`)],
    allUserStatuses: ['public', () => list('allUserStatuses(enabled: true)', CODE)],
    allGenders: ['public', () => list('allGenders', CODE)],
    requestPasswordReset: [
      'public',
      () => mutation('requestPasswordReset', { email: 'nobody@example.com' }, 'success message'),
    ],
    resetPassword: [
      'public',
      linked(
        'resetPassword',
        '/reset-password',
        () => asked('requestPasswordReset', (_id, email) => ({ email })),
        { newPassword: PASSWORD },
      ),
    ],
    verifyEmail: [
      'public',
      linked('verifyEmail', '/verify-email', () => asked('sendEmailVerification', (id) => ({ id }))),
    ],
    activateUser: [
      'public',
      linked('activateUser', '/activate', async () => (await invited()).emailAddress.address, {
        newPassword: PASSWORD,
      }),
    ],
    user: ['account', async () => query(`user(id: "${(await member()).id}") { ${USER} }`)],
    updateUserEmail: ['account', onMember('updateUserEmail', () => ({ newEmail: newAddress() }))],
    updatePassword: [
      'account',
      onMember('updatePassword', () => ({ currentPassword: PASSWORD, newPassword: PASSWORD })),
    ],
    updateUserPrivateData: ['account', onMember('updateUserPrivateData', () => profile)],
    updateUserAuditLog: [
      'owner',
      async () => mutation('updateUserAuditLog', { id: await observation(), message: 'Edited' }, AUDIT),
    ],
    deleteUserObservation: [
      'owner',
      async () => mutation('deleteUserObservation', { id: await observation() }, 'success message'),
    ],
    mySessions: ['connected', () => list('mySessions', 'id')],
    revokeSession: [
      'owner',
      async () =>
        mutation(
          'revokeSession',
          (await (await member()).nodes('{ mySessions { edges { node { id } } } }'))[0],
          'succeed',
        ),
    ],
    superUser: ['super', () => query(`superUser(id: "${root.id}") { ${USER} }`)],
    allSuperUsers: ['super', () => list('allSuperUsers(search: "person")', USER)],
    allUserOneTimeTokens: [
      'super',
      () =>
        list('allUserOneTimeTokens(endDate: "2040-01-01T00:00:00Z")', 'usedAt statusId typeId user { id }'),
    ],
    sendEmailVerification: ['account', onMember('sendEmailVerification', () => ({}))],
    createSuperUser: ['super', () => mutation('createSuperUser', account(), USER)],
    updateSuperUserEmail: ['super', onSuperUser('updateSuperUserEmail', () => ({ newEmail: newAddress() }))],
    updateSuperUserPrivateData: ['super', onSuperUser('updateSuperUserPrivateData', () => profile)],
    updateUserStatus: [
      'role',
      onMember('updateUserStatus', () => ({ statusCode: 'DISABLED', reason: 'A reason' })),
    ],
    anonymizeUser: ['super', onMember('anonymizeUser', () => ({ reason: 'A reason' }), 'success message')],
    listUserAuditLogs: [
      'role',
      () =>
        list(
          'listUserAuditLogs(logTypeCode: "OBSERVATION", emailSearch: "person", userFilter: "target", includeDeleted: true)',
          AUDIT,
        ),
    ],
    createUserObservation: [
      'role',
      async () =>
        mutation('createUserObservation', { targetUserId: (await member()).id, message: 'Seen' }, AUDIT),
    ],

    allRights: ['connected', () => query('allRights { code description isHeld }')],
    allRoles: ['connected', () => list('allRoles(enabled: true, supervisorOnly: false)', CODE)],
    allUsers: ['role', () => list('allUsers(search: "person", roleCode: null, isClientUser: true)', USER)],
    createUser: [
      'role',
      () => mutation('createUser', { ...account(), roleCodes: [] }, USER, 'CreateUserWithRolesInput'),
    ],
    updateUserRoles: ['role', onMember('updateUserRoles', () => ({ roleCodes: ['USER_SUPERVISOR_ROLE'] }))],
    // These two are open to a role that names them, and no built-in role does.
    createRole: ['super', () => mutation('createRole', { code: newRole() })],
    updateRole: ['super', () => mutation('updateRole', { id: 'LICENSE_ADMIN_ROLE', enabled: true })],

    createClient: [
      'public',
      () => mutation('createClient', { clientName: 'Initech', ...account() }, 'id name ownerId'),
    ],
    allClients: [
      'role',
      () => list('allClients(search: "acme", orderBy: { updatedAt: false })', 'name ownerId'),
    ],
    client: ['org', () => query(`client(id: "${acme.id}") { name ownerId }`)],
    updateClient: ['org', () => mutation('updateClient', { id: acme.id, name: 'Acme' }, 'name')],
    clientUser: ['org', async () => query(`clientUser(id: "${(await member()).id}") { ${USER} }`)],
    allClientUsers: [
      'orgList',
      () => list(`allClientUsers(clientId: "${acme.id}", search: "person", roleCode: null)`, USER),
    ],
    createClientUser: [
      'org',
      () => mutation('createClientUser', { clientId: acme.id, roleCodes: [], ...account() }, USER),
    ],
    updateClientUserEmail: ['org', onMember('updateClientUserEmail', () => ({ newEmail: newAddress() }))],
    updateClientUserPrivateData: ['org', onMember('updateClientUserPrivateData', () => profile)],
    updateClientUserRoles: ['org', onMember('updateClientUserRoles', () => ({ roleCodes: [] }))],
    resendClientUserInvitation: [
      'org',
      async () => mutation('resendClientUserInvitation', { id: (await invited()).id }),
    ],
    removeClientUser: ['org', onMember('removeClientUser', () => ({}), 'succeed')],
    addClientUser: [
      'role',
      async () => mutation('addClientUser', { id: (await person(app)).id, clientId: acme.id }, USER),
    ],
    transferClientOwnership: [
      'clientOwner',
      () => mutation('transferClientOwnership', { id: acme.id, newOwnerId: acme.owner.id }),
    ],

    clientSignInRules: ['clientOwner', () => query(`clientSignInRules(clientId: "${acme.id}") { method }`)],
    updateClientSignInRules: [
      'clientOwner',
      () => mutation('updateClientSignInRules', { clientId: acme.id, requiresSecondFactor: false }),
    ],
    myRestriction: ['connected', () => query('myRestriction')],
    mySignIns: ['connected', () => list('mySignIns', 'outcome method')],
    reauthenticate: ['connected', () => mutation('reauthenticate', { password: '' }), 'EMPTY_PASSWORD_ERROR'],
    requestEmailChange: [
      'connected',
      () => mutation('requestEmailChange', { newEmail: newAddress(), password: PASSWORD }),
    ],
    confirmEmailChange: [
      'public',
      () => mutation('confirmEmailChange', { token: 'x' }),
      'INVALID_RESET_TOKEN_ERROR',
    ],
    undoEmailChange: [
      'public',
      () => mutation('undoEmailChange', { token: 'x' }),
      'INVALID_RESET_TOKEN_ERROR',
    ],
    exportMyAccount: ['closed', () => mutation('exportMyAccount', { password: PASSWORD })],
    deleteMyAccount: ['closed', () => mutation('deleteMyAccount', { password: PASSWORD })],
    revokeOtherSessions: ['connected', () => change('revokeOtherSessions { succeed }')],
    revokeUserSessions: ['super', onMember('revokeUserSessions', () => ({}))],

    node: ['node', async () => query(`node(id: "${(await member()).id}") { ... on UserNode { ${USER} } }`)],
    nodes: ['nodes', async () => query(`nodes(ids: ["${(await member()).id}"]) { id }`)],
    leaveClient: ['leaving', () => (client) => client.send('mutation { leaveClient { succeed } }')],
    // These two come last, since they end the callers' sessions.
    revokeAllSessions: ['super', () => change('revokeAllSessions { succeed }')],
    logout: ['public', () => (client) => client.send('mutation { logout { succeed message } }')],
  };
}

onEachDatabase('every operation', (on) => {
  const world = {};
  const names = Object.keys(operations(world));
  const accessible = [];
  let callers;

  beforeAll(async () => {
    const app = await startWorld({ on });
    const [acme, globex] = [await newClient(app), await newClient(app, 'Globex')];
    Object.assign(world, { app, acme, root: await person(app, { superUser: true }) });
    callers = [
      app.client(),
      await person(app, { client: acme }),
      await person(app, { client: acme, roles: ['USER_ADMIN_ROLE', 'CLIENT_ADMIN_ROLE'] }),
      globex.owner,
      await person(app, { staffRoles: ['USER_SUPERVISOR_ROLE', 'CLIENT_SUPERVISOR_ROLE'] }),
      await person(app, { superUser: true }),
    ];
    for (const caller of callers) {
      accessible.push(
        (await caller.nodes('{ allAccessibleWebservices(first: 250) { edges { node { code } } } }')).map(
          ({ code }) => code,
        ),
      );
    }
  });

  it('is in the table', () => {
    const { schema } = world.app.get(GraphQLSchemaHost);
    expect(
      Object.keys({ ...schema.getQueryType().getFields(), ...schema.getMutationType().getFields() }).sort(),
    ).toEqual(names.toSorted());
  });

  it.each(names)(
    '%s answers each kind of caller as the contract says, and is listed for those it lets in',
    async (name) => {
      const [access, arrange, whenLetIn = OK] = operations(world)[name];
      const row = ACCESS[access] ?? [IN, HIDDEN, OK, HIDDEN, OK, OK];
      const outcomes = {};
      for (const [index, caller] of callers.entries()) {
        const { status, errors } = await (await arrange())(caller.copy());
        outcomes[CALLERS[index]] = `${status} ${errors?.[0].message ?? OK}`;
      }
      expect(outcomes).toEqual(
        Object.fromEntries(
          row.map((code, index) => [CALLERS[index], `200 ${code === OK ? whenLetIn : code}`]),
        ),
      );
      if (!['node', 'nodes', 'leaveClient'].includes(name))
        expect(accessible.map((codes) => codes.includes(webserviceCode(name)))).toEqual(
          row.map((code) => code === OK || code === HIDDEN),
        );
    },
  );
});
