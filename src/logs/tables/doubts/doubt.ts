import { BeamlockError } from '../../../core/errors.js';
import type { Station, User } from '../../../core/layout.js';
import type { Remarks } from '../../input/remarks.js';
import type { TableRow } from '../rows.js';

export interface Doubt {
  /** What was seen, and the flag that settles it. */
  readonly text: string;
  /** A `certain` one spoils a calibration, and one that is `refused` any use of the table. */
  readonly grade?: 'certain' | 'refused';
}

export interface Sample {
  readonly row: TableRow;
  readonly station: Station;
  readonly user: User;
}

export function heed({ text, grade }: Doubt, file: string, remarks: Remarks): void {
  if (grade === 'refused') throw new BeamlockError('BAD_FILE', `${file}: ${text}`);
  remarks.note('doubts about units', remarks.namesFiles ? `${file}: ${text}` : text);
  if (grade === 'certain') remarks.misreading ??= `${file}: ${text}`;
}

export const about = (value: number): string => String(Number(value.toPrecision(3)));
