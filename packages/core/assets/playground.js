/* global GraphiQL, React, ReactDOM, document, location, fetch */

function xsrfHeader() {
  const token = /(?:^|; )XSRF-TOKEN=([^;]+)/.exec(document.cookie)?.[1];
  return token ? { 'X-XSRF-TOKEN': decodeURIComponent(token) } : {};
}

async function post(operation, headers) {
  const response = await fetch(location.pathname, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', ...xsrfHeader(), ...headers },
    body: JSON.stringify(operation),
  });
  return response.json();
}

// Does what a front end would: an expired access token is refreshed, and the operation sent again.
async function fetcher(operation, { headers } = {}) {
  const result = await post(operation, headers);
  if (result.errors?.[0]?.message !== 'ACCESS_DENIED_ERROR' || !xsrfHeader()['X-XSRF-TOKEN']) return result;
  const refresh = await post({ query: 'mutation { refreshAccessToken { success } }' });
  // A query is safe to repeat. In a mutation, a field before the refused one may have run.
  const mayRepeat =
    !result.errors[0].path || (operation.query.match(/\bmutation\b/) ? isSingleField(operation) : true);
  return refresh.data && mayRepeat ? post(operation, headers) : result;
}

function isSingleField({ query, operationName }) {
  const { parse, getOperationAST } = GraphiQL.GraphQL;
  const selections = getOperationAST(parse(query), operationName)?.selectionSet.selections ?? [];
  return selections.length === 1 && selections[0].kind === 'Field';
}

const tabs = JSON.parse(document.getElementById('tabs').textContent).map(({ query, variables }) => ({
  query,
  variables: variables ? JSON.stringify(variables, null, 2) : undefined,
}));

ReactDOM.createRoot(document.getElementById('playground')).render(
  React.createElement(GraphiQL, { fetcher, defaultTabs: tabs.length > 0 ? tabs : undefined }),
);
