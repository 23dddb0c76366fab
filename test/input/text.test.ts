import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { decodeText as decode } from '../../src/input/text.js';
import { bytesOf, refusal } from './support.js';

const decodeText = (bytes, file, ...rest) => decode(bytes, { file, role: 'data' }, ...rest);
const TEXT = 'size,price\n1,2\nZürich,5 €\n';

test.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])('a %s mark overrules `encoding`', async (name) => {
  expect(await decodeText(iconv.encode(TEXT, name, { addBOM: true }), 'f', 'latin2')).toBe(TEXT);
});

test.each(['utf-8', 'utf-16le', 'utf-16be'])('%s needs no mark', async (name) => {
  expect(await decodeText(iconv.encode(TEXT, name), 'f')).toBe(TEXT);
});

test('every kind of line end becomes \\n', async () => {
  expect(await decodeText(bytesOf('a\r\nb\rc\r\r\nd\n\x1a'), 'f')).toBe('a\nb\nc\nd\n');
});

test('a code page is read if named, guessed only aloud, and otherwise refused', async () => {
  const bytes = iconv.encode(TEXT, 'windows-1252');
  const notes = [];
  expect(await decodeText(bytes, 'f', undefined, (note) => notes.push(note))).toBe(TEXT);
  expect(notes).toEqual([{ level: 'warning', text: expect.stringMatching(/f:3 .*windows-1252.*`encoding`/) }]);
  expect(await refusal(() => decodeText(bytes, 'f'))).toMatch(/^f:3: .*`encoding`/);
  expect(await decodeText(iconv.encode('陽性,陰性', 'shift_jis'), 'f', 'shift_jis')).toBe('陽性,陰性');
  expect(await refusal(() => decodeText(bytes, 'f', 'utf-8', () => {}))).toMatch(/not valid utf-8/);
  expect(await refusal(() => decodeText(bytes, 'f', 'klingon'))).toMatch(/"klingon" is not known/);
});

test.each([
  ['PK\x03\x04abc', /xlsx/],
  ['\x1f\x8b\x08', /gunzip/],
  ['1,2,3,4\n5,6,7,8\n9,\0', /^f:3: .*zero bytes/],
])('what is not text is named: %j', async (content, message) => {
  expect(await refusal(() => decodeText(Buffer.from(content, 'latin1'), 'f'))).toMatch(message);
});

const zipOf = (first) => `PK\x03\x04${'\0'.repeat(26)}${first}`;

test.each([
  ['f', 'MATLAB 5.0 MAT-file', /MATLAB.*writematrix/],
  ['f', 'MATLAB 7.3 MAT-file', /MATLAB.*writematrix/],
  ['f.mat', '\0\0\0\0\x04\0\0\0', /MATLAB.*writematrix/],
  ['f.xlsx', zipOf('[Content_Types].xml'), /Excel.*CSV/],
  ['f.pkl', '(cnumpy._core.multiarray\n_reconstruct\n', /pickle/],
  ['f.pkl', 'cnumpy.core.multiarray\n_reconstruct\n', /pickle/],
  ['f.rds', '\x1f\x8b\x08', /R data.*write\.csv/],
  ['f', 'BZh11AY&SY', /bunzip2/],
])('%s that starts with %j is named, with the way to convert it', async (file, content, message) => {
  expect(await refusal(() => decodeText(Buffer.from(content, 'latin1'), file))).toMatch(message);
});

test.each(['f.mat', 'f.xlsx', 'f.pkl'])('text is read though it is called %s', async (file) => {
  expect(await decodeText(bytesOf(TEXT), file)).toBe(TEXT);
});
