// The parameters of each command but DEFINE.
import { DATA_SET_LIMITS } from '@estafet/shared/limits';
import { didYouMean } from '@estafet/shared/names';
import { ControlError, type DdPosition, unsupported } from '../control/problems.ts';
import type { EntryType, Selection, Source, Subject, Task } from './commands.ts';
import { Keywords, type Parameter, referenceOf, spellings } from './parameters.ts';
import { readDefinition } from './read-definition.ts';
import type { Token } from './tokens.ts';

type Reader = (place: DdPosition, parameters: Parameter[], encoding: BufferEncoding) => Task;

const VERBS = spellings('DEFINE/DEF DELETE/DEL REPRO PRINT LISTCAT/LISTC BLDINDEX/BIX VERIFY/VFY');
const OTHER_VERBS = spellings(`ALLOCATE/ALLOC ALTER CREATE DCOLLECT DIAGNOSE/DIAG EXAMINE EXPORT/EXP EXPORTRA
  IMPORT/IMP IMPORTRA LISTDATA/LDATA PARM SETCACHE SHCDS BINDDATA CHKLIST/CKLST CNVTCAT/CNVTC`);

const TYPES = 'CLUSTER/CL NONVSAM/NVSAM GENERATIONDATAGROUP/GDG ALTERNATEINDEX/AIX PATH';
const TYPE_NAMES = [...new Set(spellings(TYPES).values())] as EntryType[];
const OTHER_TYPES = 'ALIAS LIBRARYENTRY/LIBENTRY PAGESPACE/PGSPC USERCATALOG/UCAT VOLUMEENTRY/VOLENTRY';
const INPUT = 'INFILE/IFILE INDATASET/IDS';
const OUTPUT = 'OUTFILE/OFILE OUTDATASET/ODS';
const SELECTION = 'SKIP COUNT FROMKEY/FKEY TOKEY';
const BY_PLACE = 'FROMADDRESS/FADDR TOADDRESS/TADDR FROMNUMBER/FNUM TONUMBER/TNUM';
const GENERIC_NAME = /^[A-Z@#$][A-Z0-9@#$-]*\.[A-Z0-9@#$*%.-]{1,43}$/;

const READERS: Record<string, Reader> = {
  DEFINE: readDefinition,

  DELETE(place, [first, ...rest]) {
    if (first === undefined) throw new ControlError(place, 'DELETE needs the name of what to delete.');
    const keywords = new Keywords('DELETE', place, rest, {
      used: `${TYPES} FORCE/FRC NOSCRATCH/NSCR MASK`,
      ignored: `PURGE/PRG NOPURGE/NPRG ERASE/ERAS NOERASE/NERAS SCRATCH/SCR NOFORCE/NFRC NOMASK NORECOVERY/NRCVRY
        FILE CATALOG/CAT`,
      unsupported: `${OTHER_TYPES} RECOVERY/RCVRY NVR VVR TRUENAME/TNAME EXCLUDE TEST`,
    });
    return {
      verb: 'DELETE',
      subjects: (first.kind === 'open' ? (first.list ?? []) : [first]).map((one) =>
        subjectOf(one, keywords.has('MASK')),
      ),
      type: keywords.oneOf(...TYPE_NAMES),
      isForced: keywords.has('FORCE'),
      keepsFiles: keywords.has('NOSCRATCH'),
    };
  },

  REPRO(place, parameters, encoding) {
    const keywords = new Keywords('REPRO', place, parameters, {
      used: `${INPUT} ${OUTPUT} ${SELECTION} REPLACE/REP REUSE/RUS ERRORLIMIT/ELIMIT`,
      ignored: 'NOREPLACE/NREP NOREUSE/NRUS NOMERGECAT/NOMRGC RLSSOURCE/RLSSRC RLSTARGET/RLSTGT FILE',
      unsupported: `${BY_PLACE} ENCIPHER/ENCPHR DECIPHER/DECPHR MERGECAT/MRGC ENTRIES/ENT LEVEL/LVL DBCS INSERTSHIFT
        SKIPDBCSCHECK VOLUMEENTRIES`,
    });
    return {
      verb: 'REPRO',
      from: sourceOf(keywords, 'INFILE', 'INDATASET'),
      to: sourceOf(keywords, 'OUTFILE', 'OUTDATASET'),
      selection: selectionOf(keywords, encoding),
      isReplacing: keywords.has('REPLACE'),
      isReusing: keywords.has('REUSE'),
      errorLimit: keywords.number('ERRORLIMIT') ?? DATA_SET_LIMITS.reproErrors,
    };
  },

  PRINT(place, parameters, encoding) {
    const keywords = new Keywords('PRINT', place, parameters, {
      used: `${INPUT} ${SELECTION} OUTFILE/OFILE CHARACTER/CHAR HEX DUMP`,
      ignored: 'RLSSOURCE/RLSSRC',
      unsupported: `${BY_PLACE} DBCS INSERTSHIFT SKIPDBCSCHECK`,
    });
    return {
      verb: 'PRINT',
      from: sourceOf(keywords, 'INFILE', 'INDATASET'),
      selection: selectionOf(keywords, encoding),
      style: keywords.oneOf('CHARACTER', 'HEX', 'DUMP') ?? 'DUMP',
      outputDd: keywords.value('OUTFILE')?.text,
    };
  },

  LISTCAT(place, parameters) {
    const keywords = new Keywords('LISTCAT', place, parameters, {
      used: `${TYPES} ENTRIES/ENTRY/ENT LEVEL/LVL OUTFILE/OFILE ALL HISTORY/HIST VOLUME/VOL ALLOCATION/ALLOC`,
      ignored: 'NAME DATA INDEX/IX CATALOG/CAT FILE CDILVL NOCDILVL',
      unsupported: `${OTHER_TYPES} CREATION/CREAT EXPIRATION/EXPIR LIBRARY/LIB`,
    });
    keywords.oneOf('ENTRIES', 'LEVEL');
    const level = keywords.value('LEVEL');
    const named = level === undefined ? keywords.list('ENTRIES') : [{ ...level, text: `${level.text}.**` }];
    return {
      verb: 'LISTCAT',
      subjects: named?.map((one) => subjectOf(one, true)) ?? [{ name: '**', isGeneric: true }],
      types: TYPE_NAMES.filter((type) => keywords.has(type)),
      isDetailed: keywords.oneOf('ALL', 'HISTORY', 'VOLUME', 'ALLOCATION') !== undefined,
      outputDd: keywords.value('OUTFILE')?.text,
    };
  },

  BLDINDEX(place, parameters) {
    const keywords = new Keywords('BLDINDEX', place, parameters, {
      used: `${INPUT} ${OUTPUT}`,
      ignored: `EXTERNALSORT/ESORT INTERNALSORT/ISORT SORTCALL NOSORTCALL SORTDEVICETYPE/SORTDVT/SDVT CATALOG/CAT
        SORTFILENUMBER/SORTFN/SFN SORTMESSAGEDD/SORTMDD/SMDD SORTMESSAGELEVEL/SORTML/SML WORKFILES/WFILE`,
    });
    const indexes = sourcesOf(keywords, 'OUTFILE', 'OUTDATASET');
    return { verb: 'BLDINDEX', from: sourceOf(keywords, 'INFILE', 'INDATASET'), indexes };
  },

  VERIFY(place, parameters) {
    const keywords = new Keywords('VERIFY', place, parameters, { used: 'FILE DATASET/DS', ignored: 'RECOVER' });
    return { verb: 'VERIFY', from: sourceOf(keywords, 'FILE', 'DATASET') };
  },
};

export function readTask({ text, place }: Token, parameters: Parameter[], encoding: BufferEncoding): Task {
  const read = READERS[VERBS.get(text) ?? ''];
  if (read !== undefined) return read(place, parameters, encoding);
  const other = OTHER_VERBS.get(text);
  if (other !== undefined) throw unsupported(place, `The IDCAMS command ${other}`);
  const advice = didYouMean(text, VERBS.values()) || ' If it continues the line above, end that line with a hyphen.';
  throw new ControlError(place, `"${text}" is not an IDCAMS command.${advice}`);
}

/** Without MASK, only a whole qualifier may be `*`. The first never may. */
function subjectOf(parameter: Parameter, isMask: boolean): Subject {
  const { text, list, place } = parameter;
  if (list?.length === 1 && list[0]?.text === '*')
    return { ...referenceOf({ ...parameter, list: undefined }), member: '*' };
  if (!/[*%]/.test(text)) return referenceOf(parameter);
  const isPlain = text.split('.').every((qualifier) => qualifier === '*' || !/[*%]/.test(qualifier));
  if (GENERIC_NAME.test(text) && list === undefined && (isMask || isPlain)) return { name: text, isGeneric: true };
  throw new ControlError(
    place,
    `"${text}" is not a generic name. It begins with a whole qualifier, and needs MASK for ** and % and for a * inside one.`,
  );
}

function sourcesOf(keywords: Keywords, byDd: string, byName: string): Source[] {
  const chosen = keywords.oneOf(byDd, byName);
  if (chosen === undefined) throw new ControlError(keywords.place, `The command needs ${byDd}(…) or ${byName}(…).`);
  // ENVIRONMENT may follow the name, and describes a device.
  const values = (keywords.list(chosen) ?? []).filter(({ text, list }) => !(/^ENV(IRONMENT)?$/.test(text) && list));
  return values.map((value) => (chosen === byDd ? { dd: value.text } : referenceOf(value)));
}

function sourceOf(keywords: Keywords, byDd: string, byName: string): Source {
  const [source, extra] = sourcesOf(keywords, byDd, byName);
  if (source !== undefined && extra === undefined) return source;
  throw new ControlError(keywords.place, `${keywords.oneOf(byDd, byName)} takes one name.`);
}

function selectionOf(keywords: Keywords, encoding: BufferEncoding): Selection {
  keywords.oneOf('SKIP', 'FROMKEY');
  keywords.oneOf('COUNT', 'TOKEY');
  const keyOf = (name: string): Buffer | undefined => {
    const value = keywords.value(name);
    if (value === undefined) return undefined;
    if (value.kind !== 'hex') return Buffer.from(value.text.replace(/\*$/, ''), encoding);
    if (/^([0-9A-F]{2})+$/i.test(value.text)) return Buffer.from(value.text, 'hex');
    throw new ControlError(value.place, `X'${value.text}' is not a whole number of bytes in hexadecimal.`);
  };
  return {
    skip: keywords.number('SKIP'),
    count: keywords.number('COUNT'),
    fromKey: keyOf('FROMKEY'),
    toKey: keyOf('TOKEY'),
  };
}
