import { toGlobalId } from '@lys/core';
import { onEachDatabase } from '@lys/test-support';
import { ACME, ADMIN, ALICE } from '../src/demo/accounts.js';
import { PASSWORD, startDemo } from './demo.js';

// Written from the contract, as a front end of Python Lys would send them.
const BY_CODE = {
  allAccessLevels: 'AccessLevelNode',
  allAccessibleWebservices: 'AccessedWebserviceNode',
  allWebservices: 'WebserviceNode',
  allLanguages: 'LanguageNode',
  allGenders: 'GenderNode',
  allUserStatuses: 'UserStatusNode',
  allNotificationSeverities: 'NotificationSeverityNode',
  allRoles: 'RoleNode',
};
const BY_AGE = {
  allNotifications: 'NotificationNode',
  allUserOneTimeTokens: 'UserOneTimeTokenNode',
  allLicensePlans: 'LicensePlanNode',
  allActiveLicensePlans: 'LicensePlanNode',
  allLicensePlanVersions: 'LicensePlanVersionNode',
  allLicenseDiscounts: 'LicenseDiscountNode',
  allClaimableLicenseDiscounts: 'LicenseDiscountNode',
  listUserAuditLogs: 'UserAuditLogNode',
  allClients: 'ClientNode',
  allSuperUsers: 'UserNode',
};
const VERSION =
  'fragment Version on LegalDocumentVersionNode { id typeId languageId versionNumber markdownHash pdfHash effectiveDate createdAt updatedAt pdfUrl }';
const ACCEPTANCE =
  'fragment Acceptance on LegalDocumentAcceptanceNode { id versionId acceptedByEmail acceptedByName createdAt version { ...Version } }';
const ordered = (field, type, fields) =>
  `query ($order: ${type}) { ${field}(orderBy: $order, first: 250) { edges { node { ${fields} } } } }`;

onEachDatabase('an operation of Python Lys', (on) => {
  let app, alice, admin;

  beforeAll(async () => {
    app = await startDemo({ on });
    [alice, admin] = await Promise.all(
      [ALICE, ADMIN].map(({ address }) => app.client().signIn(address, PASSWORD)),
    );
  });

  it('gets every accessible webservice without paging', async () => {
    const all = await admin.get('{ allAccessibleWebservices { edges { cursor } pageInfo { totalCount } } }');
    expect(all.edges.length).toBeGreaterThan(100);
    expect(all.edges).toHaveLength(all.pageInfo.totalCount);
    const query = (page) => `{ allAccessibleWebservices${page} { edges { node { code } } } }`;
    expect(await alice.nodes(query(''))).toContainEqual({ code: 'update_product' });
    expect(await alice.nodes(query('(first: 2)'))).toHaveLength(2);
  });

  it("orders each list, under Python's name for the type", async () => {
    for (const [field, node] of Object.entries(BY_CODE)) {
      const nodes = await admin.nodes(ordered(field, `${node}OderByType`, 'code'), {
        order: { code: false },
      });
      const codes = nodes.map(({ code }) => code);
      expect(codes.length).toBeGreaterThan(1);
      expect(codes).toEqual(codes.toSorted().reverse());
    }
    for (const [field, node] of Object.entries({ ...BY_CODE, ...BY_AGE })) {
      const order = { createdAt: true };
      const nodes = await admin.nodes(ordered(field, `${node}OderByType`, 'createdAt'), { order });
      const times = nodes.map(({ createdAt }) => createdAt);
      expect(times).toEqual(times.toSorted());
    }
  });

  it.each(['UserNodeOderByType', 'AllUsersOrderBy'])(
    'orders users with a variable of type %s',
    async (type) => {
      const query = ordered('allUsers', type, 'emailAddress { address }');
      const initials = async (order) =>
        (await admin.nodes(query, { order })).map(({ emailAddress }) => emailAddress.address[0]).join('');
      expect([await initials({ emailAddress: false }), await initials({ firstName: true })]).toEqual([
        'cba',
        'abc',
      ]);
      expect(await admin.code(query, { order: { passwordHash: true } })).toBe('INVALID_INPUT');
    },
  );

  it("uses one order for two lists, and Python's names in fragments", async () => {
    const { data, errors } = await admin.send(
      `query ($order: UserNodeOderByType) { allUsers(orderBy: $order) { ...Page } allSuperUsers(orderBy: $order) { ...Page } }
       fragment Page on UserNodeListConnection { pageInfo { ... on LysPageInfo { totalCount } } }`,
      { order: { lastName: true } },
    );
    expect([errors, data.allUsers.pageInfo, data.allSuperUsers.pageInfo]).toEqual([
      undefined,
      { totalCount: 3 },
      { totalCount: 1 },
    ]);
  });

  it.each([
    ordered('allUsers', 'RoleNodeOderByType', 'id'),
    'query ($id: String!) { user(id: $id) { id } }',
    '{ connectedUser { ... on LogoutNode { succeed } } }',
  ])('is still refused where Python would refuse it: %s', async (query) => {
    expect(await admin.code(query)).toBe('GRAPHQL_VALIDATION_FAILED');
  });

  it.each(['String', 'ID'])('dispatches with ids of type %s, and gets the batch', async (type) => {
    const dispatch = `mutation ($by: ${type}, $to: [${type}!]) {
      dispatchNotificationBatch(typeId: "ANNOUNCEMENT", data: { n: 1 }, triggeredByUserId: $by, additionalUserIds: $to) {
        success id createdAt data type { code severityId }
      }
    }`;
    const { id, createdAt, ...rest } = await admin.get(dispatch, { by: ALICE.id, to: [ALICE.id] });
    expect(rest).toEqual({
      success: true,
      data: { n: 1 },
      type: { code: 'ANNOUNCEMENT', severityId: 'INFO' },
    });
    const [newest] = await alice.nodes('{ allNotifications { edges { node { batch { id createdAt } } } } }');
    expect(newest.batch).toEqual({ id, createdAt });
    const tokens = `query ($id: ${type}) { allUserOneTimeTokens(userId: $id) { edges { cursor } } }`;
    expect(await admin.code(tokens, { id: toGlobalId('UserNode', ALICE.id) })).toBe('OK');
  });

  it('reads a discount as it was granted', async () => {
    await admin.get(
      'mutation { createLicenseDiscount(input: { code: "PAL", value: 10, grantId: "MANUAL" }) { id } }',
    );
    const [{ prices }] = await admin.nodes(
      '{ allLicensePlanVersions(planId: "PRO") { edges { node { prices { id } } } } }',
    );
    const { grantedDiscount } = await admin.get(`mutation {
      subscribeClientManually(id: "${toGlobalId('ClientNode', ACME.id)}", input: { planVersionPriceId: "${prices[0].id}", discountId: "PAL" }) {
        grantedDiscount { code ... on SubscriptionDiscountNode { value unit { code } discount { code grant { code } } } }
      }
    }`);
    expect(grantedDiscount).toEqual({
      code: 'PAL',
      value: 10,
      unit: { code: 'PERCENT' },
      discount: { code: 'PAL', grant: { code: 'MANUAL' } },
    });
  });

  it.each([
    'query ($type: String!, $language: String!) { currentLegalDocument(typeId: $type, languageId: $language) { ...Version } }',
    `query ($client: ID!, $type: String, $order: LegalDocumentAcceptanceNodeOderByType, $limit: Int, $before: String, $after: String, $first: Int, $last: Int) {
      allClientLegalAcceptances(clientId: $client, typeId: $type, orderBy: $order, limit: $limit, before: $before, after: $after, first: $first, last: $last) {
        ... on LegalDocumentAcceptanceNodeListConnection { pageInfo { totalCount } edges { cursor node { ...Acceptance } } }
      }
    }`,
    '{ outstandingLegalAcceptances { ... on OutstandingLegalAcceptancesNode { typeIds } } }',
    'mutation ($id: ID!) { acceptLegalDocument(versionId: $id) { ...Acceptance } }',
    '{ mySsoLinks { ... on UserSSOLinksNode { links { ... on UserSSOLinkNode { id provider externalEmail linkedAt createdAt updatedAt userId } } } } }',
    'query ($token: String!) { ssoSession(token: $token) { ... on SSOSessionNode { email firstName lastName provider } } }',
    '{ ssoProviders { ... on SSOProvidersNode { providers { ... on SSOProviderNode { providerId name loginUrl } } } } }',
    'mutation ($id: ID!) { deleteSsoLink(id: $id) { succeed message } }',
    'mutation ($inputs: CreateClientWithSSOInput!) { createClientWithSso(inputs: $inputs) { id name ownerId } }',
  ])('is valid for sso and legal (%#)', async (operation) => {
    const accepted = operation.includes('...Acceptance') ? `${operation} ${ACCEPTANCE}` : operation;
    const id = toGlobalId('ClientNode', ACME.id);
    const inputs = {
      ssoToken: 'x',
      clientName: 'A',
      languageCode: 'en',
      firstName: 'B',
      lastName: 'C',
      genderCode: null,
    };
    const variables = {
      type: 'TERMS_OF_USE',
      language: 'en',
      client: id,
      order: { createdAt: true },
      id,
      token: 'x',
      inputs,
    };
    const { errors = [], data } = await admin.send(
      accepted.includes('...Version') ? `${accepted} ${VERSION}` : accepted,
      variables,
    );
    // An error with a path comes from the webservice, which the operation has therefore reached.
    expect([errors.filter(({ path }) => !path), data !== undefined]).toEqual([[], true]);
  });
});
