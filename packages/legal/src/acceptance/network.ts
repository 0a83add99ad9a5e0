import ipaddr from 'ipaddr.js';

/** Enough of an IP address to support a proof, and too little to find a home. */
export function networkOf(address: string | undefined): string | null {
  if (!address || !ipaddr.isValid(address)) return null;
  const bytes = ipaddr.process(address).toByteArray();
  const kept = bytes.length === 4 ? 3 : 6;
  return ipaddr.fromByteArray(bytes.map((byte, at) => (at < kept ? byte : 0))).toString();
}
