import { createProgram } from '@estafet/shared/command-line';
import { addCompletionVerb } from '@estafet/shared/completion';
import { serveVolume, VOLUME_VERB } from '../fetch/account-volume.ts';
import { addDatasetVerb, addUtilityVerb } from './dataset.ts';
import { addExecVerb } from './exec.ts';
import { addLinkVerbs } from './link.ts';
import { addRunVerb } from './run.ts';
import { addSayVerbs } from './say.ts';
import { addServiceVerb } from './install.ts';
import { addDoctorVerb, addStatusVerbs } from './status.ts';

export const program = createProgram('estafet-agent', "Runs this host's share of the batch for an Estafet controller.");

addRunVerb(program);
addStatusVerbs(program);
addLinkVerbs(program);
addSayVerbs(program);
addExecVerb(program);
addDatasetVerb(program);
addServiceVerb(program);
addDoctorVerb(program);
addCompletionVerb(program);
addUtilityVerb(program);
// The agent's way to read and write a job's files with the rights of its account.
program.command(`${VOLUME_VERB} <user>`, { hidden: true }).action(serveVolume);
