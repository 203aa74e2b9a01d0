/** The envelope of a protocol line: `SEQUENCE BODY*CHECKSUM`. See firmware-protocol/README.md. */

export const PROTOCOL_VERSION = 1;
export const MAX_REQUEST_BYTES = 128;
export const MAX_REPLY_BYTES = 4096;
export const MAX_SEQUENCE = 9999;

/** `!` marks a line that answers no request. */
export type Sequence = number | '!';

export interface Frame {
  sequence: Sequence;
  body: string;
}

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = crc & 0x8000 ? (crc << 1) ^ 0x1021 : crc << 1;
  return crc;
});

/** CRC-16/CCITT-FALSE. */
export function checksum(text: string): number {
  let crc = 0xffff;
  for (let i = 0; i < text.length; i++) {
    crc = ((crc << 8) & 0xffff) ^ (CRC_TABLE[(crc >> 8) ^ (text.charCodeAt(i) & 0xff)] ?? 0);
  }
  return crc;
}

export function encodeFrame(sequence: Sequence, body: string): string {
  const text = `${sequence} ${body}`;
  return `${text}*${checksum(text).toString(16).toUpperCase().padStart(4, '0')}`;
}

// The body is printable ASCII other than "*".
const FRAME = /^(!|0|[1-9]\d{0,3}) ([ -)+-~]+)\*[\dA-Fa-f]{4}$/;

/** Undefined unless the line is whole and its checksum right. */
export function decodeFrame(line: string): Frame | undefined {
  const [, sequence, body] = FRAME.exec(line) ?? [];
  if (body === undefined) return undefined;
  if (checksum(line.slice(0, -5)) !== parseInt(line.slice(-4), 16)) return undefined;
  return { sequence: sequence === '!' ? sequence : Number(sequence), body };
}
