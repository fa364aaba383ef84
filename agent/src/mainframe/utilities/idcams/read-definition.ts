// The parameters of DEFINE. Most of them place and tune a data set on a mainframe's disks, and mean nothing here.
import { DATA_SET_LIMITS } from '@estafet/shared/limits';
import type { Key } from '../../datasets/entry.ts';
import { ControlError, type DdPosition } from '../control/problems.ts';
import type { Definition } from './commands.ts';
import { Keywords, nameOf, type Parameter, type Vocabulary } from './parameters.ts';

const OWNERSHIP = 'OWNER TO FOR ACCOUNT/ACCT RECATALOG/RCTLG NORECATALOG/NRCTLG FILE CATALOG/CAT';
const STORAGE = `${OWNERSHIP} CYLINDERS/CYLINDER/CYL/CYLS TRACKS/TRACK/TRK/TRKS RECORDS/REC KILOBYTES/KB MEGABYTES/MB
  VOLUMES/VOLUME/VOL BUFFERSPACE/BUFSP/BUFSPC BWO CONTROLINTERVALSIZE/CISZ/CNVSZ/CISIZE DATACLASS/DATACLAS EATTR
  MANAGEMENTCLASS/MGMTCLAS STORAGECLASS/STORCLAS ERASE/ERAS NOERASE/NERAS EXCEPTIONEXIT/EEXT FREESPACE/FSPC FRLOG
  KEYLABEL LOG LOGSTREAMID/LSID LOGREPLICATE/LOGR NOLOGREPLICATE/NOLOGR RLSENABLE/RLSE RLSQUIESCE/RLSQ
  SHAREOPTIONS/SHR SPANNED/SPND NONSPANNED/NSPND SPEED RECOVERY/RCVY WRITECHECK/WCK NOWRITECHECK/NWCK
  IMBED/IMBD NOIMBED/NIMBD REPLICATE/REPL NOREPLICATE/NREPL ORDERED/ORD UNORDERED/UNORD UNIQUE/UNQ
  SUBALLOCATION/SUBAL KEYRANGES/KRNG ATTEMPTS/ATT AUTHORIZATION/AUTH CODE CONTROLPW/CTLPW MASTERPW/MRPW READPW/RDPW
  UPDATEPW/UPDPW`;
const RECORDS = 'NAME KEYS/KEY RECORDSIZE/RECSZ REUSE/RUS NOREUSE/NRUS';

const CLUSTER: Vocabulary = {
  used: `${RECORDS} INDEXED/IXD NONINDEXED/NIXD MODEL`,
  ignored: STORAGE,
  unsupported: 'NUMBERED/NUMD LINEAR/LIN ZFS DATABASE',
};
const ALTERNATE_INDEX: Vocabulary = {
  used: `${RECORDS} RELATE/REL UNIQUEKEY/UNQK NONUNIQUEKEY/NUNQK`,
  ignored: `${STORAGE} UPGRADE/UPG NOUPGRADE/NUPG`,
  unsupported: 'MODEL',
};
const PATH: Vocabulary = { used: 'NAME PATHENTRY/PENT', ignored: `${OWNERSHIP} UPDATE/UPD NOUPDATE/NUPD MODEL` };
const GROUP: Vocabulary = {
  used: 'NAME LIMIT/LIM EMPTY/EMP NOEMPTY/NEMP SCRATCH/SCR NOSCRATCH/NSCR',
  ignored: `${OWNERSHIP} EXTENDED/EXT NOEXTENDED/NEXT PURGE/PRG NOPURGE/NPRG LIFO`,
  unsupported: 'FIFO',
};
const PARTS: Vocabulary = {
  used: 'CLUSTER/CL ALTERNATEINDEX/AIX GENERATIONDATAGROUP/GDG PATH DATA INDEX/IX',
  ignored: 'CATALOG/CAT',
  unsupported: `ALIAS NONVSAM/NVSAM PAGESPACE/PGSPC USERCATALOG/UCAT MASTERCATALOG/MCAT SPACE/SPC`,
};

/** A generation's name is its group's and nine characters more. */
const LONGEST_GROUP_NAME = 35;

export function readDefinition(place: DdPosition, parameters: Parameter[]): Definition {
  const parts = new Keywords('DEFINE', place, parameters, PARTS);
  const what = parts.oneOf('CLUSTER', 'ALTERNATEINDEX', 'GENERATIONDATAGROUP', 'PATH');
  if (what === undefined) throw new ControlError(place, 'DEFINE needs CLUSTER, ALTERNATEINDEX, PATH or GDG.');
  const vocabulary = { CLUSTER, ALTERNATEINDEX: ALTERNATE_INDEX, GENERATIONDATAGROUP: GROUP, PATH }[what];
  const read = (part: string): Keywords => new Keywords(`DEFINE ${what}`, place, parts.list(part) ?? [], vocabulary);
  const [own, data] = [read(what), read('DATA'), read('INDEX')];
  const name = nameOf(own.required('NAME'));
  // What is said of the data component goes before what is said of the whole.
  const key = keyOf(data) ?? keyOf(own);
  const choice = (...names: string[]): string | undefined => data.oneOf(...names) ?? own.oneOf(...names);

  switch (what) {
    case 'CLUSTER': {
      const [model, organisation, reuse] = [
        own.value('MODEL'),
        choice('INDEXED', 'NONINDEXED'),
        choice('REUSE', 'NOREUSE'),
      ];
      return {
        verb: 'DEFINE CLUSTER',
        name,
        model: model && nameOf(model),
        isKeyed: organisation === undefined ? undefined : organisation === 'INDEXED',
        key,
        recordSize: data.pair('RECORDSIZE', 'average longest') ?? own.pair('RECORDSIZE', 'average longest'),
        isReusable: reuse === undefined ? undefined : reuse === 'REUSE',
      };
    }
    case 'ALTERNATEINDEX': {
      const isUnique = choice('UNIQUEKEY', 'NONUNIQUEKEY') === 'UNIQUEKEY';
      return {
        verb: 'DEFINE ALTERNATEINDEX',
        name,
        base: nameOf(own.required('RELATE')),
        key: key ?? DEFAULT_KEY,
        isUnique,
      };
    }
    case 'PATH':
      return { verb: 'DEFINE PATH', name, over: nameOf(own.required('PATHENTRY')) };
    case 'GENERATIONDATAGROUP':
      return readGroup(name, own);
  }
}

export const DEFAULT_KEY: Key = { length: 64, offset: 0 };

function keyOf(keywords: Keywords): Key | undefined {
  const pair = keywords.pair('KEYS', 'length offset');
  return pair && { length: pair[0], offset: pair[1] };
}

function readGroup(name: string, keywords: Keywords): Definition {
  const { place } = keywords.required('LIMIT');
  const limit = keywords.number('LIMIT') ?? 0;
  if (limit < 1 || limit > DATA_SET_LIMITS.generations) {
    throw new ControlError(place, `LIMIT must be from 1 to ${DATA_SET_LIMITS.generations}.`);
  }
  if (name.length > LONGEST_GROUP_NAME) {
    throw new ControlError(keywords.place, `The name of a generation group may have ${LONGEST_GROUP_NAME} characters.`);
  }
  const isScratching = keywords.oneOf('SCRATCH', 'NOSCRATCH') === 'SCRATCH';
  const isEmptying = keywords.oneOf('EMPTY', 'NOEMPTY') === 'EMPTY';
  return {
    verb: 'DEFINE GENERATIONDATAGROUP',
    name,
    entry: { kind: 'group', limit, isScratching, isEmptying, generations: [] },
  };
}
