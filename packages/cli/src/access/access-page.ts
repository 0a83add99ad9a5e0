import type { AccessMap, WebserviceAccess } from './access-map.js';

const escape = (text: string): string =>
  text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
const cells = (tag: 'th' | 'td', texts: readonly string[]): string =>
  texts.map((text) => `<${tag}>${escape(text)}</${tag}>`).join('');
const line = (texts: readonly string[]): string => `<tbody><tr>${cells('td', texts)}</tr></tbody>`;

const STYLE = `body { font: 15px/1.45 system-ui, sans-serif; margin: 2rem auto; max-width: 76rem; padding: 0 1rem; color-scheme: light dark }
table { border-collapse: collapse; width: 100% } th, td { padding: .3rem .6rem; text-align: left; vertical-align: top }
thead th { position: sticky; top: 0; background: Canvas } tbody { border-top: 1px solid #8884 }
.open { background: #f903 } small { display: block; font-weight: normal; opacity: .7 } input { font: inherit; padding: .3rem; width: 20rem }`;

const FILTER = `document.querySelector('input').oninput = ({ target }) => {
  for (const group of document.querySelectorAll('tbody')) group.hidden = !group.textContent.toLowerCase().includes(target.value.toLowerCase());
};`;

function group({ name, app, operation, entity, callers, licensed, aiTool }: WebserviceAccess): string {
  const traits = [operation, app, !licensed && 'no licence needed', aiTool && 'AI tool']
    .filter(Boolean)
    .join(' · ');
  const head = `<th rowspan="${callers.length}">${escape(name)}<small>${escape(traits)}</small></th><td rowspan="${callers.length}">${escape(entity ?? '')}</td>`;
  const rows = callers.map(
    ({ who, rows: which }, index) => `<tr>${index === 0 ? head : ''}${cells('td', [who, which])}</tr>`,
  );
  return `<tbody${callers[0]?.who.startsWith('anyone') ? ' class="open"' : ''}>${rows.join('')}</tbody>`;
}

/** One file that needs no network. */
export function accessPage({ webservices, entities, rights }: AccessMap): string {
  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Access</title><style>${STYLE}</style>
<h1>Who may call what</h1>
<p>Public webservices are marked. Code that calls <code>asSystem</code> goes beyond these rows.</p>
<p><input type="search" placeholder="Filter" aria-label="Filter"></p>
<table><thead><tr>${cells('th', ['Webservice', 'Entity', 'Caller', 'Rows'])}</tr></thead>
${webservices.map(group).join('\n')}
</table>
<h2>Whom a row belongs to</h2>
<table><thead><tr>${cells('th', ['Entity', 'Rule'])}</tr></thead>
${entities.map(({ name, rule }) => line([name, rule])).join('\n')}
</table>
<h2>Rules inside a client</h2>
<table><thead><tr>${cells('th', ['Entity', 'To', 'Only when'])}</tr></thead>
${entities.flatMap(({ name, rules = [] }) => rules.map(({ to, when }) => line([name, to, when]))).join('\n')}
</table>
<h2>Rights</h2>
<table><thead><tr>${cells('th', ['Right', 'Description'])}</tr></thead>
${rights.map(({ code, description }) => line([code, description])).join('\n')}
</table>
<script>${FILTER}</script></html>`;
}
