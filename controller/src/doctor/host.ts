// What is checked on a controller's host whether it runs or not.
import { type Check, checkDataFolder, checkDisk, checkExpiry, failed, passed, warned } from '@estafet/shared/doctor';
import { messageOf } from '@estafet/shared/errors';
import { checkIdentity, expiryOf, type Identity } from '../gateway/identity.ts';
import type { ControllerSettings } from '../settings/settings.ts';
import type { SiteIdentity } from '../leader/site-keys.ts';

const SECRETS = ['contact.json', 'config.yaml', 'estafet.db', 'estafet.db-wal', 'local-agent'];

export function checkFolder(folder: string): Check {
  return checkDataFolder(folder, SECRETS);
}

export function checkSpace(folder: string): Check {
  return checkDisk(folder, 'Free some space, or lower "keepDays" in the settings.');
}

/** `stored` is the site's, which the settings override. */
export function checkCertificates({ identity, httpsIdentity }: ControllerSettings, stored?: SiteIdentity): Check[] {
  const replace = 'Have its issuer renew it, and run "estafet certificate replace --cert FILE --key FILE".';
  const check = (name: string, pair: Identity | undefined, remedy: string): Check[] => {
    try {
      if (pair) checkIdentity(pair);
      return pair ? [checkExpiry(expiryOf(pair), remedy, name)] : [];
    } catch (error) {
      return [failed(name, messageOf(error), 'The controller will not start until that is corrected.')];
    }
  };
  return [
    ...check(
      'certificate',
      identity ?? stored,
      identity || stored?.isGiven ? replace : 'Run "estafet certificate renew".',
    ),
    ...check(
      'HTTPS certificate',
      httpsIdentity,
      'Renew the files "httpsCert" and "httpsKey", and restart the controller.',
    ),
  ];
}

export async function checkRedisSettings(url: string): Promise<Check[]> {
  const { checkRedis } = await import('../store/redis/settings.ts');
  try {
    const { description, problems } = await checkRedis(url);
    if (problems.length === 0) return [passed('redis', `${description} keeps what it acknowledges`)];
    return problems.map(({ severity, message }) => {
      // A problem's first sentence says what is wrong, and the rest what to change.
      const [cause, ...remedy] = message.split(/(?<=\.) /);
      return (severity === 'warning' ? warned : failed)('redis', `${description}: ${cause}`, remedy.join(' '));
    });
  } catch (error) {
    return [failed('redis', messageOf(error), 'See that it runs, and that the setting "redis" names it.')];
  }
}
