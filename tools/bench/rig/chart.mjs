const [LEFT, WIDTH, ROW] = [110, 460, 20];

/** Bars of CPU per request, with a group for each workload, each on its own scale. */
export function chartOf(results) {
  const parts = [
    '<text x="10" y="22" font-weight="bold">CPU of the server and the database per request, in microseconds (less is better)</text>',
  ];
  let y = 30;
  for (const [workload, servers] of Object.entries(results)) {
    const most = Math.max(...Object.values(servers).map(({ totalMicros }) => totalMicros));
    parts.push(`<text x="10" y="${(y += ROW + 6)}" font-weight="bold">${workload}</text>`);
    for (const [name, { totalMicros }] of Object.entries(servers)) {
      const length = Math.round((totalMicros / most) * WIDTH);
      y += ROW;
      parts.push(
        `<text x="${LEFT - 8}" y="${y}" text-anchor="end">${name}</text>`,
        `<rect x="${LEFT}" y="${y - 12}" width="${length}" height="15" fill="${name === 'lys' ? '#6b46c1' : '#b8bcc6'}"/>`,
        `<text x="${LEFT + length + 6}" y="${y}">${totalMicros}</text>`,
      );
    }
  }
  const size = `width="${LEFT + WIDTH + 60}" height="${y + 16}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13" fill="#222">\n<rect ${size} fill="#fff"/>\n${parts.join('\n')}\n</svg>\n`;
}
