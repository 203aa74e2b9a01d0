/** Dates and times of day, as people, spreadsheets and MATLAB write them. */
import { BadCell, quoted } from './cells.js';

const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );

const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>[0-5]\d)(?::(?<second>[0-6]\d(?:[.,]\d+|:\d{3})?))?(?:\s?(?<half>[ap])\.?m\.?)?`;
const ZONE = String.raw`\s?(?:Z|UTC|GMT)?(?:(?<zoneHours>[+-]\d\d):?(?<zoneMinutes>\d\d)?)?`;
const AT = String.raw`(?:(?:[T_]|,?\s+)${CLOCK})?${ZONE}`;
const WEEKDAY = String.raw`(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?`;
const NAMED = String.raw`(?<month>[a-z]{3,9})\.?`;
const form = (pattern: string): RegExp => new RegExp(`^${pattern}$`, 'i');

const DATES = [
  String.raw`(?<year>\d{4})[-/.](?<month>\d\d?|[a-z]{3})[-/.](?<day>\d\d?)${AT}`,
  String.raw`(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})${AT}`,
  String.raw`${WEEKDAY}(?<day>\d\d?)[- /]${NAMED}[- /](?<year>\d{4})${AT}`,
  String.raw`${WEEKDAY}${NAMED} +(?<day>\d\d?),? (?<year>\d{4})${AT}`,
  String.raw`${WEEKDAY}${NAMED} +(?<day>\d\d?) ${CLOCK} (?<year>\d{4})`,
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)[T_](?<hour>\d\d)(?<minute>[0-5]\d)(?<second>[0-6]\d(?:\.\d+)?)${ZONE}`,
].map(form);
const EITHER_WAY = form(
  String.raw`(?<first>\d\d?)[-/.](?<next>\d\d?)[-/.](?<year>\d{4}|\d\d)${AT}`,
);
const TIME_OF_DAY = form(`${CLOCK}${ZONE}`);
/** How a spreadsheet shows, and saves, a time with a fraction of a second. */
const TIME_OF_HOUR = form(String.raw`(?<minute>[0-5]?\d):(?<second>[0-5]\d[.,]\d+)`);

type Fields = Partial<Record<string, string>>;

/** Unix seconds; a date with no zone is taken as UTC. Undefined if it is not written as a date. */
export function dateS(text: string, order?: string): number | undefined {
  const fields =
    (order === 'mdy' ? eitherWay(text, order) : undefined) ??
    plainDate(text) ??
    eitherWay(text, order);
  if (!fields) return undefined;
  const { year = '', month = '', day } = fields;
  const monthIndex = /\d/.test(month)
    ? Number(month) - 1
    : MONTHS.findIndex((name) => name.startsWith(month.toLowerCase()));
  const date = new Date(Date.UTC(Number(year.padStart(4, '20')), monthIndex, Number(day)));
  if (date.getUTCMonth() !== monthIndex || date.getUTCDate() !== Number(day))
    throw new BadCell(`${quoted(text)} is no date`);
  return secondsOf(fields, text, date.getTime() / 1000);
}

/** Seconds into the day, or into the hour. Undefined if it is not written so. */
export function clockOf(text: string): { intoS: number; periodS: number } | undefined {
  const ofDay = TIME_OF_DAY.exec(text)?.groups as Fields | undefined;
  if (ofDay && (ofDay.second ?? ofDay.half) === undefined)
    throw new BadCell(`${quoted(text)} may be hours or minutes; save it as hh:mm:ss`, true);
  if (ofDay) return { intoS: secondsOf(ofDay, text), periodS: 86_400 };
  const ofHour = TIME_OF_HOUR.exec(text)?.groups;
  return ofHour && { intoS: secondsOf(ofHour, text), periodS: 3600 };
}

function plainDate(text: string): Fields | undefined {
  for (const pattern of DATES) {
    const fields = pattern.exec(text)?.groups;
    if (fields) return fields;
  }
  return undefined;
}

function eitherWay(text: string, order?: string): Fields | undefined {
  const fields = EITHER_WAY.exec(text)?.groups;
  if (!fields) return undefined;
  if (order === 'dmy') return { ...fields, day: fields.first, month: fields.next };
  if (order === 'mdy') return { ...fields, month: fields.first, day: fields.next };
  throw new BadCell(
    `${quoted(text)} may have its day or its month first; give --unit time_s=dmy or --unit time_s=mdy`,
    true,
  );
}

function secondsOf(fields: Fields, text: string, midnightS = 0): number {
  const { hour = 0, minute = 0, second = '0', half, zoneHours = '+0', zoneMinutes = 0 } = fields;
  if (Number(hour) > (half ? 12 : 24)) throw new BadCell(`${quoted(text)} is no time of day`);
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const zoneS =
    3600 * Number(zoneHours) + (zoneHours.startsWith('-') ? -60 : 60) * Number(zoneMinutes);
  return (
    midnightS + 3600 * hours + 60 * Number(minute) - zoneS + Number(second.replace(/[,:]/, '.'))
  );
}
