import { isIPv6 } from 'node:net';

/** One IPv6 subscriber holds a whole /64, so all of it counts as one address. */
export function addressGroup(address: string): string {
  // Some proxies append the client's port, which changes with each connection.
  const host = /^\[(.+)\]|^([\d.]+):\d+$/.exec(address)?.slice(1).find(Boolean) ?? address;
  if (!isIPv6(host)) return host.slice(0, 64);
  const ipv4 = /^::ffff:([\d.]+)$/i.exec(host)?.[1];
  if (ipv4) return ipv4;
  const [head = [], tail = []] = host.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return `${groups
    .slice(0, 4)
    .map((group) => parseInt(group, 16).toString(16))
    .join(':')}::/64`;
}
