// fflate unpacks a ZIP archive without looking at its checksums, and does not give them out.
import { quote } from '../../support/wording.js';

const END_MARK = 'PK\x05\x06';
const ENTRY_MARK = 0x02014b50;
/** An offset that is given elsewhere, in 64 bits. */
const IN_ZIP64 = 0xffffffff;

function directoryStart(zip: Buffer): number {
  const end = zip.lastIndexOf(END_MARK, -22, 'latin1');
  const start = zip.readUInt32LE(end + 16);
  return start === IN_ZIP64 ? zip.readUInt32LE(zip.readUInt32LE(end - 12) + 48) : start;
}

/** Throws unless every .npy file that the archive lists is among `members`, with its name and its CRC-32 intact. */
export async function checkMembers(bytes: Uint8Array, members: Record<string, Uint8Array>): Promise<void> {
  const { crc32 } = await import('node:zlib');
  const { strFromU8 } = await import('fflate');
  const zip = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  let checked = 0;
  for (let at = directoryStart(zip); zip.readUInt32LE(at) === ENTRY_MARK;) {
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((field) => zip.readUInt16LE(at + field));
    const spelling = zip.subarray(at + 46, at + 46 + nameLength);
    const isUtf8 = zip.readUInt16LE(at + 8) & 0x800;
    const name = strFromU8(spelling, !isUtf8);
    const header = zip.readUInt32LE(at + 42);
    if (header !== IN_ZIP64 && !spelling.equals(zip.subarray(header + 30, header + 30 + zip.readUInt16LE(header + 26))))
      throw new Error(`${quote(name)} has two names`);
    if (name.endsWith('.npy')) {
      if (!members[name] || crc32(members[name]) !== zip.readUInt32LE(at + 16))
        throw new Error(`${quote(name)} fails its CRC check`);
      checked++;
    }
    at += 46 + nameLength + extraLength + commentLength;
  }
  if (checked < Object.keys(members).length) throw new Error('its list of contents is broken');
}
