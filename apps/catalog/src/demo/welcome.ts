import type { Settings } from '../settings.js';
import { ACCOUNTS, DEMO_ENVIRONMENTS } from './accounts.js';

export function welcome(address: string, { lys: { environment }, base, demoPassword }: Settings): void {
  const url = address.replace('127.0.0.1', 'localhost');
  console.log(`\nThe catalog is running in ${environment}: ${url}/graphql`);
  if (environment === 'dev' && !base?.smtpUrl) console.log(`Its e-mails are at ${url}/dev/mailbox`);
  if (DEMO_ENVIRONMENTS.some((each) => each === environment)) {
    console.log(`Open the catalog in a browser, and sign in with the password ${demoPassword} as`);
    console.log(ACCOUNTS.map(({ address, is }) => `  ${address.padEnd(20)} ${is}\n`).join(''));
  }
}
