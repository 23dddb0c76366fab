import { InputError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import type { Notify } from '../support/notes.js';
import { printable, quote } from '../support/wording.js';
import type { Origin } from './conversions.js';
import { refuseForeignFormat } from './foreign.js';

/** UTF-32 comes first, since its little-endian mark begins with that of UTF-16. */
const BYTE_ORDER_MARKS = {
  'utf-32le': '\xff\xfe\0\0',
  'utf-32be': '\0\0\xfe\xff',
  'utf-8': '\xef\xbb\xbf',
  'utf-16le': '\xff\xfe',
  'utf-16be': '\xfe\xff',
};

export function beginsWith(bytes: Uint8Array, signature: string): boolean {
  return [...signature].every((character, index) => bytes[index] === character.charCodeAt(0));
}

/** Text that is mostly ASCII has a zero in every other byte as UTF-16. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const start = bytes.subarray(0, 1_000);
  const zeros = [0, 0];
  start.forEach((byte, index) => (zeros[index % 2] += Number(byte === 0)));
  if (Math.max(...zeros) <= start.length / 4 || Math.min(...zeros) > start.length / 20) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/** Bytes that the encoding does not allow become U+FFFD. */
async function decodeAs(bytes: Uint8Array, encoding: string, file: string): Promise<string> {
  if (/^utf-?8(-sig)?$/i.test(encoding)) return new TextDecoder().decode(bytes);
  // Node 20's own decoder reads windows-1252 as Latin-1.
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(encoding) && !/^(hex|base64)$/i.test(encoding)) return iconv.decode(bytes, encoding);
  throw new InputError(
    file,
    `the encoding ${quote(encoding)} is not known`,
    'Set `encoding` to a name such as utf-8, utf-16le, windows-1252, latin2 or shift_jis.',
  );
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** The number, from 1, of the line that holds this offset. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let end = text.indexOf('\n'); end >= 0 && end < offset; end = text.indexOf('\n', end + 1)) line++;
  return line;
}

function tidy(text: string): string {
  // DOS ends a file with Ctrl-Z, and joining files leaves byte-order marks at the starts of lines.
  const ended = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return ended.replace(/\r\r?\n|\r/g, '\n').replaceAll('\ufeff', '');
}

/**
 * A text file's content, with \n for line ends. A byte-order mark overrules `encoding`. A file with neither that is
 * not UTF-8 is read as windows-1252 if there is a `notify` to say so through, and refused otherwise.
 */
export async function decodeText(
  bytes: Uint8Array,
  origin: Origin,
  encoding?: string,
  notify?: Notify,
): Promise<string> {
  const { file, role } = origin;
  refuseForeignFormat(bytes, origin);
  if (bytes.length > LIMITS.textBytes) {
    const reason = `it is larger than the limit of ${LIMITS.textBytes / 2 ** 20} MiB for text`;
    throw new InputError(file, reason, `Use a smaller file${role === 'data' ? ', or save it as .npy or .npz' : ''}.`);
  }
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([, mark]) => beginsWith(bytes, mark))?.[0];
  const orName =
    role === 'script' || marked ? '' : ', or name its `encoding`, such as windows-1252, utf-16le or shift_jis';
  const known = marked ?? encoding ?? unmarkedUtf16(bytes);
  const text = tidy(await decodeAs(bytes, known ?? 'utf-8', file));
  if (text.includes('\0')) {
    const remedy = `Check that it is the right file and is not damaged${orName}.`;
    throw new InputError(
      `${file}:${lineAt(text, text.indexOf('\0'))}`,
      'the file holds zero bytes, as text never does',
      remedy,
    );
  }
  const damage = text.indexOf('\ufffd');
  if (damage < 0 || isUtf8(bytes)) return text;
  const place = `${file}:${lineAt(text, damage)}`;
  const remedy = `Save the file as UTF-8${orName}.`;
  if (known || !notify) throw new InputError(place, `this line is not valid ${printable(known ?? 'utf-8')}`, remedy);
  notify({
    level: 'warning',
    text: `${place} is not UTF-8, so the file was read as windows-1252. If names look wrong, set \`encoding\`.`,
  });
  // Five bytes mean nothing in windows-1252. Keeping their codes keeps different names different.
  const page = await decodeAs(
    Uint8Array.from({ length: 256 }, (_, byte) => byte),
    'windows-1252',
    file,
  );
  const latin1 = await decodeAs(bytes, 'latin1', file);
  return tidy(latin1.replace(/[\x80-\x9f]/g, (mark) => page[mark.charCodeAt(0)].replace('\ufffd', mark)));
}

/** A comment in YAML, TOML or JSON. After a value it has no quotes, since it could be part of one. */
const COMMENT = /^\s*#.*|(^|\s)(#|\/\/)[^"']*$/;

/** The text of an experiment or a rule. A guessed code page does no harm in a comment, but could change a name or a path. */
export async function decodeScript(bytes: Uint8Array, file: string, comment = COMMENT): Promise<string> {
  let isGuess = false;
  const text = await decodeText(bytes, { file, role: 'script' }, undefined, () => (isGuess = true));
  const doubtful = isGuess ? text.split('\n').findIndex((line) => /[\x80-\uffff]/.test(line.replace(comment, ''))) : -1;
  if (doubtful < 0) return text;
  throw new InputError(`${file}:${doubtful + 1}`, 'this line is not valid UTF-8', 'Save the file as UTF-8.');
}
