import { Repeater } from './repeater.js';

it('reports the error of each round, except one that fails after it was stopped', async () => {
  const errors = [];
  let rounds = 0;
  await new Promise((resolve) => {
    const work = async () => {
      await Promise.resolve();
      if (++rounds === 2) resolve(repeater.stop());
      throw new Error(`round ${rounds}`);
    };
    const repeater = new Repeater(1, work, (error) => errors.push(error.message), true).start();
  });
  expect(errors).toEqual(['round 1']);
});
