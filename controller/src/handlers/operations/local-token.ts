// Replacing the secret from which the credential in `contact.json`, and that of the controller's own agent, are made.
import { LOCAL_SYSTEM } from '@estafet/shared/names';
import { hashSecret } from '../../gateway/identity.ts';
import { localSecretsOf, SITE_SECRET } from '../../leader/site-keys.ts';
import type { Handlers } from '../call.ts';
import { changeOf, orderNow } from '../orders.ts';

const SUMMARY =
  'The credential in contact.json is replaced, and the old one is refused. ' +
  'Take a new backup: an older one would bring the old credential back.';

export const localTokenHandlers: Handlers<'replaceLocalToken'> = {
  replaceLocalToken: (_, call) =>
    call.tools.turns.take('local token', async () => {
      const { keyring } = call.hostAccess;
      // A controller that has only just taken over may not have seen the last replacement.
      await keyring.read();
      const secret = call.tools.newSecret();
      if (call.state.systems.get(LOCAL_SYSTEM)?.record.secretHash === hashSecret(keyring.local.agentSecret)) {
        const secretHash = hashSecret(localSecretsOf(secret).agentSecret);
        orderNow(call, [{ verb: 'addAgent', system: LOCAL_SYSTEM, secretHash, replace: true }]);
      }
      call.documents.put(SITE_SECRET, '', secret);
      await call.leader.journal.settled();
      await keyring.read();
      return changeOf({ summary: SUMMARY });
    }),
};
