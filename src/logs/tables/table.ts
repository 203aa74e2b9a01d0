/** A measurement table, in one file or several, as a stream of moments. */
import { BeamlockError } from '../../core/errors.js';
import type { Layout, Station } from '../../core/layout.js';
import { layoutOf } from '../../site/layout.js';
import type { Site } from '../../site/schema.js';
import { Remarks } from '../input/remarks.js';
import type { Source } from '../input/source.js';
import type { Moment } from '../moment.js';
import { choicesOf, type Choices } from './choices.js';
import { heed } from './doubts/doubt.js';
import { doubtsOf } from './doubts/doubts.js';
import type { Form } from './find-header.js';
import { inOrder, merged } from './in-order.js';
import { momentsOf } from './moments.js';
import { Names } from './names.js';
import { bindRows, type TableRow } from './rows.js';
import { readSheet } from './sheet.js';
import { Span } from './spans.js';
import type { FirstClock } from './times.js';
import { viewsOf, type Setting, type View } from './views.js';

/** Each holds its own window of rows in memory. */
const MAX_FILES = 256;

export interface TableOptions {
  /** A table's own name for each of our columns. A key may be `COLUMN@STATION`, and energies `FIRST..LAST`. */
  readonly map?: Readonly<Record<string, string>>;
  /** The unit of each of our columns, such as `{ time_s: 'ms' }`. Default: the end of its name. */
  readonly unit?: Readonly<Record<string, string>>;
}

export interface TableFile {
  readonly source: Source;
  /** If all its rows are of one. */
  readonly station?: string;
}

export class Table {
  /** Of the latest pass. */
  remarks = new Remarks();
  private readonly layout: Layout;
  private readonly stations: Names<Station>;
  private readonly choices: Choices;

  constructor(
    private readonly files: readonly TableFile[],
    site: Site,
    { map = {}, unit = {} }: TableOptions,
  ) {
    if (files.length > MAX_FILES)
      throw new BeamlockError('BAD_ARGUMENT', `give at most ${MAX_FILES} tables; join some first`);
    this.layout = layoutOf(site);
    const aliases = new Map(site.stations.map(({ id, aliases = [] }) => [id, aliases.map(String)]));
    this.stations = new Names(this.layout.stations, ({ id }) => aliases.get(id) ?? []);
    this.choices = choicesOf(map, unit, (name) => this.stations.find(name)?.id);
  }

  async *moments(): AsyncIterable<readonly Moment[]> {
    const [only, other] = this.files;
    const remarks = (this.remarks = new Remarks(other !== undefined));
    if (only && !other) {
      for await (const rows of this.rowsOf(only, remarks)) yield momentsOf(rows);
      return;
    }
    const firstClock: FirstClock = {};
    const spans: Span[] = [];
    const files = this.files.map((file) => {
      const span = new Span(file.source.name);
      spans.push(span);
      return span.watch(this.rowsOf(file, remarks, firstClock));
    });
    let isEmpty = true;
    for await (const rows of merged(files)) {
      isEmpty = false;
      yield momentsOf(rows);
    }
    if (isEmpty) throw new BeamlockError('BAD_FILE', 'none of the tables has rows');
    for (const doubt of spans.flatMap((span) => span.doubtAmong(spans) ?? []))
      remarks.note('notes on the files’ times', doubt);
  }

  private rowsOf(
    { source, station: given }: TableFile,
    remarks: Remarks,
    firstClock?: FirstClock,
  ): AsyncIterable<TableRow[]> {
    const { layout, stations, choices } = this;
    const file = source.name;
    const station = given === undefined ? undefined : stations.find(given);
    if (given !== undefined && !station)
      throw new BeamlockError(
        'BAD_ARGUMENT',
        `${given}=${file}: the site has no station "${given}"`,
      );
    const users = new Names(layout.users);
    const setting: Setting = {
      stations,
      users,
      choices,
      file,
      station,
      isOneOfMany: remarks.namesFiles,
    };
    let views: readonly View[] = [];
    const form: Form<TableRow> = {
      choices,
      bind(header) {
        const found = viewsOf(header, setting);
        views = found.views;
        return { ...bindRows(views, setting), notes: found.notes };
      },
    };
    return inOrder(readSheet(source, form, remarks, firstClock), file, remarks, (rows) => {
      for (const doubt of doubtsOf(rows, views, layout)) heed(doubt, file, remarks);
    });
  }
}
