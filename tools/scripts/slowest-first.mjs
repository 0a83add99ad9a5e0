// With no earlier run to go by, Jest starts the largest files first. These are small, and by far the slowest.
import { createRequire } from 'node:module';

const { default: Sequencer } = createRequire(import.meta.url)('@jest/test-sequencer');
const SLOWEST = [
  /installs\/tutorial/,
  /tools\/installs|packages\/cli/,
  /apps\/|policy-model|planted-leaks/,
  /./,
];
const rankOf = ({ path }) => SLOWEST.findIndex((pattern) => pattern.test(path));

export default class SlowestFirst extends Sequencer {
  async sort(tests) {
    return (await super.sort(tests)).toSorted((a, b) => rankOf(a) - rankOf(b));
  }
}
