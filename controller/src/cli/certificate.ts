import { addVerb, ENCODING_OPTION } from '@estafet/shared/command-line';
import { EXIT } from '@estafet/shared/errors';
import { ACCESS_LIMITS } from '@estafet/shared/limits';
import type { Command } from 'commander';
import type { OutputOf } from '../contract/client.ts';
import { connect } from '../contract/http-client.ts';
import type { CertificateView } from '../contract/shapes/site.ts';
import { DATA_OPTION } from './operator.ts';
import { show } from './showing.ts';

interface Flags {
  data?: string;
  json?: boolean;
  reason?: string;
  cert?: string;
  key?: string;
  force?: boolean;
}

const ORIGINS = { own: 'made by the controller', given: 'given to it', settings: 'named by its settings' } as const;

export function addCertificateVerb(program: Command): void {
  const about = "Show or replace the controller's certificate, without joining agents again";
  const group = addVerb(program, 'certificate', about, 'estafet certificate replace');
  const verb = (usage: string, description: string, ...examples: string[]): Command =>
    addVerb(group, usage, description, ...examples.map((example) => `estafet certificate ${example}`))
      .option(...DATA_OPTION)
      .option('--json', 'print the result as JSON');
  const changing = (...words: Parameters<typeof verb>): Command =>
    verb(...words)
      .option('--reason <text>', 'why, for the audit trail')
      .option('-y, --yes', 'accepted as by every changing command; this one asks nothing');

  verb('show', 'Show its key and its expiry', 'show').action(async (flags: Flags) => {
    const view = await connect(flags).call('certificate', {});
    show(flags, view, linesOf(view));
  });
  changing('renew', 'Make a self-signed certificate for the same key', 'renew').action(async (flags: Flags) =>
    showChange(flags, await connect(flags).call('renewCertificate', { reason: flags.reason })),
  );
  changing(
    'replace',
    'Change to a new key, once every agent knows it',
    'replace',
    'replace --cert ops.crt --key ops.key',
  )
    .option('--cert <file>', 'a certificate in PEM, with its chain (default: a new one, self-signed)')
    .option('--key <file>', 'its private key')
    .option(...ENCODING_OPTION)
    .option('--force', 'though some agents are away, and may then need a new token')
    .action(async (flags: Flags) => {
      const { readTextFile } = await import('@estafet/shared/text/decode');
      const [certificate, privateKey] = [flags.cert, flags.key].map((file) =>
        file === undefined ? undefined : readTextFile(file, ACCESS_LIMITS.pemBytes),
      );
      const { force, reason } = flags;
      showChange(flags, await connect(flags).call('replaceCertificate', { certificate, privateKey, force, reason }));
    });
}

function showChange(flags: Flags, change: OutputOf<'replaceCertificate'>): void {
  show(flags, change, [change.summary, ...linesOf(change)]);
  if (change.waitingFor.length > 0) process.exitCode = EXIT.failed;
}

function linesOf({ fingerprint, expiresAt, origin, next }: CertificateView): string[] {
  return [
    `Key          ${fingerprint}`,
    `Certificate  ${ORIGINS[origin]}, valid until ${expiresAt.slice(0, 10)}`,
    ...(next === null ? [] : [`Next key     ${next}`]),
  ];
}
