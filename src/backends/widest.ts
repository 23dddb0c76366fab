// Opens the WASM back end with the widest vectors that work. Both widths give the same bits, so any failure of the
// wider one costs only time.
import type { Precision } from '../model/backend-info.js';
import { RunError } from '../support/errors.js';
import { memoryLimit } from '../support/memory.js';
import { ownsProcess } from '../support/own-process.js';
import { type Backend, TRIAL_GROUP } from './backend.js';
import { type CpuOptions, isTiny, openWasm, type Work } from './cpu.js';
import type { MemoryNeed } from './memory.js';
import { isWide } from './wasm/wide.js';
import { isDoubled, MOST_DOUBLED_STATE } from './wasm/modules.js';
import { obstacleToWidening } from './wasm/widening.js';

/** Compiling widened code takes a fraction of a second, and side by side it takes more than one group of trials to gain. */
function mightGain({ simulations, trials }: Work): boolean {
  return (trials > TRIAL_GROUP || simulations.some(isWide)) && !isTiny(simulations, trials);
}

async function anyIsDoubled({ simulations }: Work, precision: Precision): Promise<boolean> {
  for (const simulation of simulations) if (await isDoubled(simulation, precision)) return true;
  // `rasgp backends` asks with none.
  return simulations.length === 0;
}

/** What the memory has left when each thread holds twice the trials. */
function spareBytes(needs: MemoryNeed[], threads: number): number {
  const widened = needs.map(({ shared, each }) => shared + threads * (each + Math.min(each, MOST_DOUBLED_STATE)));
  return memoryLimit() - widened.reduce((most, bytes) => Math.max(most, bytes), 0);
}

/** @param isAlone whether none of the user's code, which might compile WASM of its own, will run meanwhile */
async function openWidened(cpu: CpuOptions, precision: Precision, spare: number, isAlone: boolean): Promise<Backend> {
  const backend = await openWasm(cpu, precision, false, { simulations: [], trials: Infinity }, true);
  if (ownsProcess() && isAlone) {
    await backend.widenHere();
    return backend;
  }
  const { openApart } = await import('./apart/client.js');
  return { ...backend, ...(await openApart(cpu, precision, spare)) };
}

/** From its first failure on, `plain` does the work of `widened`. A failure that the width did not cause recurs there. */
function fallingBack(widened: Backend, plain: Backend, onFailure: (error: unknown) => void): Backend {
  const info = { ...widened.info };
  let current = widened;
  let isClosed = false;
  return {
    ...plain,
    info,
    smallestUnit: (simulation) => current.smallestUnit(simulation),
    async run(...unit) {
      if (current === plain) return plain.run(...unit);
      try {
        return await widened.run(...unit);
      } catch (error) {
        if (isClosed) throw new RunError('The run was stopped.');
        if (current === widened) {
          current = plain;
          Object.assign(info, plain.info);
          onFailure(error);
          await widened.close();
        }
        return plain.run(...unit);
      }
    },
    async close() {
      isClosed = true;
      await Promise.all([current.close(), current !== plain && plain.close()]);
    },
  };
}

export async function openWidest(
  cpu: CpuOptions,
  precision: Precision,
  inline: boolean,
  work: Work,
  isAlone: boolean,
): Promise<Backend> {
  const plain = await openWasm(cpu, precision, inline, work);
  if (inline || !mightGain(work)) return plain;
  const obstacle = obstacleToWidening();
  if (obstacle?.isSurprise === false || !(await anyIsDoubled(work, precision))) return plain;
  const explain = (reason: string): Backend => {
    cpu.notify({ level: 'info', text: `The vectors have 128 bits, because ${reason}. That changes only the speed.` });
    return plain;
  };
  if (obstacle) return explain(obstacle.reason);
  const spare = spareBytes(plain.needs, cpu.threads);
  if (spare < 0) return explain('256 bits would need more memory than there is');
  const giveUp = (error: unknown): Backend =>
    explain(`256 bits failed (${(error instanceof Error ? error.message : String(error)).replace(/\.$/, '')})`);
  return openWidened(cpu, precision, spare, isAlone).then((widened) => fallingBack(widened, plain, giveUp), giveUp);
}
