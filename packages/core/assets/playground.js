/* global GraphiQL, React, ReactDOM, document, location, fetch */

const REFRESH_AFTER_MS = 60_000;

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

// Does what a front end would: it refreshes the session before an operation that would find it expired.
let refreshedAt = 0;
async function fetcher({ query, variables, operationName }, { headers } = {}) {
  if (xsrfHeader()['X-XSRF-TOKEN'] && Date.now() - refreshedAt > REFRESH_AFTER_MS) {
    refreshedAt = Date.now();
    await post({ query: 'mutation { refreshAccessToken { success } }' });
  }
  // Just after a change of tab, GraphiQL still names the previous tab's operation.
  const isNamed = operationName && new RegExp(`\\b(query|mutation)\\s+${operationName}\\b`).test(query);
  return post({ query, variables, operationName: isNamed ? operationName : undefined }, headers);
}

const tabs = JSON.parse(document.getElementById('tabs').textContent).map(({ query, variables }) => ({
  query,
  variables: variables ? JSON.stringify(variables, null, 2) : undefined,
}));

ReactDOM.createRoot(document.getElementById('playground')).render(
  React.createElement(GraphiQL, { fetcher, defaultTabs: tabs.length > 0 ? tabs : undefined }),
);
