import { firstEntry } from '../../model/problem/dataset.js';
import { argumentOf } from '../../model/problem/losses.js';
import type { DataProblem } from '../../model/problem/problem.js';
import type { Kernel } from './kernel.js';
import type { Lanes } from './lanes.js';

/** Writes the data in the format of assembly/objectives/rows.ts. */
export class RowTable {
  readonly bytes: number;
  private readonly entryBytes: number;
  private readonly rowBytes: number;

  /** @param sparse whether rows are stored as lists of entries, as dense data may be too */
  constructor(
    private readonly kernel: Kernel,
    private readonly problem: DataProblem,
    private readonly lanes: Lanes,
    readonly sparse: boolean,
  ) {
    const { data, dimension } = problem;
    const [rows, vector] = [data.targets.length, kernel.get('VECTOR')];
    this.entryBytes = kernel.get('ENTRY');
    this.rowBytes = Math.ceil((dimension * kernel.Reals.BYTES_PER_ELEMENT) / vector) * vector;
    const entries = data.features.length + rows * (dimension - data.featureCount);
    this.bytes = sparse ? entries * this.entryBytes : rows * this.rowBytes;
  }

  write(address: number): void {
    const { kernel, problem, lanes, entryBytes } = this;
    const { data, dimension, optimum } = problem;
    const { features, featureCount, targets } = data;
    const columns = data.sparse?.columns;
    const realBytes = kernel.Reals.BYTES_PER_ELEMENT;
    const [words, reals] = [new Uint32Array(kernel.buffer), new kernel.Reals(kernel.buffer)];
    const [addresses, argumentsAt] = [kernel.get('rowAddresses') / 4, kernel.get('rowArguments') / realBytes];
    const addEntry = (column: number, value: number): void => {
      words[address / 4] = column * lanes.step * realBytes;
      reals[address / realBytes + 1] = value;
      address += entryBytes;
    };
    for (let row = 0; row < targets.length; row++) {
      const { sign, argument } = argumentOf(problem, row, optimum);
      const [first, end] = [firstEntry(data, row), firstEntry(data, row + 1)];
      words[addresses + row] = address;
      reals[argumentsAt + row] = argument;
      if (this.sparse) {
        for (let at = first; at < end; at++) addEntry(columns ? columns[at] : at - first, sign * features[at]);
        if (dimension > featureCount) addEntry(featureCount, sign);
        continue;
      }
      const start = address / realBytes;
      for (let c = 0; c < featureCount; c++) reals[start + c] = sign * features[first + c];
      if (dimension > featureCount) reals[start + featureCount] = sign;
      address += this.rowBytes;
    }
    words[addresses + targets.length] = address;
    lanes.write(
      kernel.get('ridgePull'),
      optimum.map((value) => kernel.get('ridge') * value),
    );
  }
}
