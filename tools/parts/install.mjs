// Installs every part's programs ahead of a run, and prints the folder of the newest MySQL's.
import { fromCondaForge, PACKAGES } from '../servers/locate.mjs';

for (const name of Object.keys(PACKAGES)) await fromCondaForge(name);
console.log(await fromCondaForge('mysql-9'));
