import assert from 'node:assert/strict';
import { checkLink } from '../../agent/src/cli/install.ts';
import { Site } from '../support/site.ts';

describe("the wait for an agent's service", () => {
  let site: Site;
  const check = () => checkLink(site.path('agent-east'));
  const restart = async () => {
    await site.agents.east.stop();
    return site.startAgent('east');
  };

  beforeEach(async () => void (site = await Site.start({ systems: ['east'] })));
  afterEach(() => site.close());

  it('ends once the agent is connected, and not while none runs', async () => {
    await site.agents.east.prints(/Connected to the controller/);
    await check();
    await site.agents.east.stop();
    await assert.rejects(check(), { kind: 'unreachable' });
  });

  it('ends if the controller is away, since the agent will keep trying', async () => {
    await site.controller.stop();
    await (await restart()).prints(/Cannot connect to the controller/);
    await check();
  });

  it('goes on while the controller may yet reject the agent', async () => {
    await site.agents.east.stop();
    await site.client.call('removeAgent', { system: 'east' });
    site.controller.child.kill('SIGSTOP');
    const agent = site.startAgent('east');
    try {
      await agent.prints(/The agent has started/);
      await assert.rejects(check(), { kind: 'unreachable', message: /not yet heard from its controller/ });
    } finally {
      site.controller.child.kill('SIGCONT');
    }
    assert.equal(await agent.ended, 1);
    await assert.rejects(check(), { kind: 'unreachable' });
  });
});
