/** The one spelling under which an address is stored and looked up. */
export function normalizeAddress(address: string): string {
  return address.trim().toLowerCase().normalize('NFC');
}
