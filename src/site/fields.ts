/** Kinds of value that several parts of a site file share. */
import { z } from 'zod';

/** Names travel in serial commands, CSV cells and InfluxDB tags, so they are kept plain. */
export const NAME = String.raw`[\w.-]{1,32}`;

export const name = z
  .string({
    error: ({ input }) => (typeof input === 'number' ? `put it in quotes: "${input}"` : undefined),
  })
  .regex(new RegExp(`^${NAME}$`), 'use 1 to 32 letters, digits, "_", "." or "-"')
  .regex(/^[^-]/, 'must not begin with "-", which spreadsheets read as a formula');

export const port = z
  .string()
  .min(1)
  .refine(
    (text) =>
      !text.includes('://') || (/^tcp:\/\/[^\s/@]+:\d{1,5}\/?$/.test(text) && URL.canParse(text)),
    'write a network port as tcp://HOST:PORT, with no user or password',
  );

export const metres = z.number().min(-1e7).max(1e7);
export const point = z.tuple([metres, metres], 'write it as [x, y]');
export const positive = z.number().positive();
export const nonNegative = z.number().nonnegative();

export function formatVersion(kind: string): z.ZodLiteral<1> {
  return z.literal(1, `write "version: 1", the only ${kind} format that this release reads`);
}

const beamAngle = z.number().min(-90).max(90);
const beamAngles = z.array(beamAngle).max(4096);

export const codebook = z
  .strictObject({
    from_deg: beamAngle.optional().describe('Of beam 1. The rest follow evenly, up to to_deg'),
    to_deg: beamAngle.optional(),
    angles_deg: beamAngles.optional().describe('One for each beam, clockwise from boresight'),
    elevations_deg: beamAngles.optional().describe('One for each beam, above boresight'),
  })
  .refine(
    ({ from_deg, to_deg, angles_deg, elevations_deg }) =>
      angles_deg
        ? (from_deg ?? to_deg) === undefined
        : from_deg !== undefined && to_deg !== undefined && !elevations_deg,
    'give from_deg and to_deg, or else angles_deg and perhaps elevations_deg',
  )
  .refine(
    ({ from_deg, to_deg, angles_deg }) => new Set(angles_deg ?? [from_deg, to_deg]).size > 1,
    'its beams must differ in angle',
  );

export type CodebookSettings = z.output<typeof codebook>;
