import { firstEntry } from '../../model/problem/dataset.js';
import { argumentOf } from '../../model/problem/losses.js';
import type { DataProblem } from '../../model/problem/problem.js';
import type { Kernel } from './kernel.js';
import type { Lanes } from './lanes.js';

function areAllOnes(values: Float64Array): boolean {
  for (let at = 0; at < values.length; at++) if (values[at] !== 1) return false;
  return true;
}

/**
 * Whether one trial gets through all the rows sooner with a row in each lane than with a component in each. The costs
 * are in vectors read. The first way pads each holder's rows to whole panels and sums each component across the lanes.
 * The second pads each row, and sums across the lanes for each.
 */
export function suitsRowLanes(kernel: Kernel, dimension: number, firstRows: Uint32Array): boolean {
  const [lanes, panel, holders] = [kernel.get('LANES'), kernel.get('ROWS_IN_QUAD'), firstRows.length - 1];
  const [ACROSS_LANES, QUEUEING, NEAR_BYTES] = [6, 60, 32_768];
  const padded = firstRows
    .subarray(1)
    .reduce((sum, end, at) => sum + panel * Math.ceil((end - firstRows[at]) / panel), 0);
  // A panel that outgrows the nearest cache is read from a further one the second time too.
  const reads = 4 * dimension * kernel.get('VECTOR') > NEAR_BYTES ? 3 : 2;
  const byRows = dimension * ((reads * padded) / lanes + ACROSS_LANES * holders);
  return byRows < firstRows[holders] * (2 * Math.ceil(dimension / lanes) + ACROSS_LANES + QUEUEING);
}

/** Writes the data in the formats of assembly/objectives/rows.ts and sparse.ts. */
export class RowTable {
  readonly bytes: number;
  /** Whether entries leave out their values, which are all 1. */
  readonly binary: boolean;
  private readonly entryBytes: number;
  /** Dense rows lie in panels of so many rows and bytes. */
  private readonly panel: { rows: number; bytes: number };

  /** @param form dense data may be stored as lists of entries too */
  constructor(
    private readonly kernel: Kernel,
    private readonly problem: DataProblem,
    private readonly origin: Float64Array,
    private readonly firstRows: Uint32Array,
    private readonly lanes: Lanes,
    readonly form: 'dense' | 'entries' | 'rows in lanes',
  ) {
    const { data, dimension } = problem;
    const sparse = form === 'entries';
    const rows = form === 'rows in lanes' ? kernel.get('ROWS_IN_QUAD') : lanes.wide ? 1 : kernel.get('PANEL_ROWS');
    this.panel = {
      rows,
      bytes: rows === 1 ? lanes.width * kernel.get('VECTOR') : rows * dimension * kernel.Reals.BYTES_PER_ELEMENT,
    };
    const panels = firstRows
      .subarray(1)
      .reduce((sum, end, holder) => sum + Math.ceil((end - firstRows[holder]) / rows), 0);
    const entries = data.features.length + data.targets.length * (dimension - data.featureCount);
    this.binary = sparse && areAllOnes(data.features);
    this.entryBytes = kernel.get(this.binary ? 'BINARY_ENTRY' : 'ENTRY');
    this.bytes = sparse
      ? data.targets.length * kernel.get('ROW_HEADER') + entries * this.entryBytes
      : panels * this.panel.bytes;
  }

  write(address: number): void {
    const { kernel, problem, origin, lanes, firstRows, panel, binary, entryBytes } = this;
    const { data, dimension } = problem;
    const { features, featureCount, targets } = data;
    const columns = data.sparse?.columns;
    const [realBytes, headerBytes] = [kernel.Reals.BYTES_PER_ELEMENT, kernel.get('ROW_HEADER')];
    // In f64 a binary row may start at any multiple of four bytes.
    const header = new kernel.Reals(2);
    const headerWords = new Uint32Array(header.buffer);
    const [words, reals] = [new Uint32Array(kernel.buffer), new kernel.Reals(kernel.buffer)];
    const [addresses, argumentsAt] = [kernel.get('rowAddresses') / 4, kernel.get('rowArguments') / realBytes];
    const addEntry = (column: number, value: number): void => {
      words[address / 4] = column * lanes.step * realBytes;
      if (!binary) reals[address / realBytes + 1] = value;
      address += entryBytes;
    };
    for (let row = 0, holder = 0; row < targets.length; row++) {
      while (firstRows[holder + 1] <= row) holder++;
      const { sign, argument } = argumentOf(problem, row, origin);
      const [first, end] = [firstEntry(data, row), firstEntry(data, row + 1)];
      words[addresses + row] = address;
      if (this.form === 'entries') {
        header[0] = argument;
        header[1] = sign;
        words.set(headerWords, address / 4);
        address += headerBytes;
        for (let at = first; at < end; at++) addEntry(columns ? columns[at] : at - first, features[at]);
        if (dimension > featureCount) addEntry(featureCount, 1);
        continue;
      }
      reals[argumentsAt + row] = argument;
      const place = (row - firstRows[holder]) % panel.rows;
      const start = address / realBytes + place;
      for (let c = 0; c < featureCount; c++) reals[start + c * panel.rows] = sign * features[first + c];
      if (dimension > featureCount) reals[start + featureCount * panel.rows] = sign;
      if (place === panel.rows - 1 || row + 1 === firstRows[holder + 1]) address += panel.bytes;
    }
    words[addresses + targets.length] = address;
    if (problem.loss) kernel.upload('rowTargets', new kernel.Reals(targets));
    const ridge = kernel.get('ridge');
    lanes.write(
      kernel.get('ridgePull'),
      origin.map((value) => ridge * value),
    );
  }
}
