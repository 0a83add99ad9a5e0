import { CONNECTED, LysApp, LysMutation } from '@lys/core';
import { ResolveField, Resolver } from '@nestjs/graphql';
import { LicensingModule, SubscriptionNode } from '../src/index.js';
import { Billing, midnight, MORE_PLANS } from './billing.js';

@Resolver(() => SubscriptionNode)
class OwnFields {
  @ResolveField(() => String)
  trialEndsAt() {
    return 'ours';
  }
}

@Resolver()
class OwnWebservices {
  @LysMutation(() => String, { accessLevels: [CONNECTED] })
  startTrial() {
    return 'ours';
  }
}

@LysApp({
  name: 'own-trials',
  requires: [LicensingModule],
  nodes: [OwnFields],
  webservices: [OwnWebservices],
})
class OwnTrialsModule {}

it('leaves a host that made trials of its own their names, and says so', async () => {
  const billing = await new Billing().start({ licensing: { plans: MORE_PLANS }, imports: [OwnTrialsModule] });
  const { owner } = await billing.tenant();
  const input = `{ planVersionId: "${await billing.versionOf('PRO')}" }`;
  expect(
    await owner.send(
      `mutation { startTrial lysStartTrial(input: ${input}) { trialEndsAt lysTrialEndsAt canStartTrial } }`,
    ),
  ).toMatchObject({
    data: {
      startTrial: 'ours',
      lysStartTrial: { trialEndsAt: 'ours', lysTrialEndsAt: midnight('2030-01-24'), canStartTrial: false },
    },
  });
  expect(JSON.stringify(billing.app.logs)).toContain('its own SubscriptionNode.trialEndsAt');
});
