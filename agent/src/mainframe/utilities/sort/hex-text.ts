// Members often spell characters in EBCDIC, as X'40' for a blank. Text here is ASCII, and would match none of them.
import { LATIN1_OF } from '../../records/ebcdic.ts';
import { type Place, unsupported } from '../control/problems.ts';
import type { Options } from './options.ts';

export function meaningOfHex(bytes: Buffer, code: Options['hexText'], place: Place): Buffer {
  const converted = Buffer.from(bytes.map((byte) => LATIN1_OF[byte] ?? 0));
  const text = converted.toString('latin1');
  if (code === 'EBCDIC') return /^[\t\r\n -~]+$/.test(text) ? converted : bytes;
  if (code === 'ASCII' || !/^[ A-Z\d]+$/.test(text)) return bytes;
  const advice = `Write C'${text}', or give OPTION HEXTEXT=EBCDIC to convert it, or HEXTEXT=ASCII to keep its bytes.`;
  throw unsupported(place, `EBCDIC text such as X'${bytes.toString('hex').toUpperCase()}'`, advice);
}
