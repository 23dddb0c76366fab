// The helper process, in which V8's options are ours to set. It serves one back end at a time.
import type { Simulation, TrialResults } from '../../model/simulation.js';
import { sharedCopy } from '../../support/memory.js';
import type { Backend } from '../backend.js';
import { openWasm } from '../cpu.js';
import { type Answer, type Question, type Request, unpack } from './messages.js';

let backend: Backend | undefined;
const arrays: NodeJS.TypedArray[] = [];
const simulations: Simulation[] = [];

function send(answer: Answer): void {
  process.send!(answer, () => {});
}

async function answer(question: Question): Promise<TrialResults | undefined> {
  if ('trials' in question) {
    if (question.simulation) simulations[question.key] = unpack(question.simulation, arrays);
    return backend!.run(simulations[question.key], question.trials.slice());
  }
  if ('close' in question) {
    arrays.length = simulations.length = 0;
    await backend?.close();
    backend = undefined;
  } else {
    const { threads, precision } = question;
    const work = { simulations: [], trials: Infinity };
    const opened = await openWasm({ threads, notify: (note) => send({ note }) }, precision, false, work, true);
    await opened.widenHere();
    backend = opened;
  }
  return undefined;
}

process.on('message', (request: Request) => {
  if ('array' in request) return void arrays.push(sharedCopy(request.array));
  const { id, question } = request;
  answer(question).then(
    (results) => send({ id, results }),
    (error: Error) => send({ id, failure: error.message }),
  );
});
// A terminal or Slurm signals all of a job's processes, and what that means is for the host to say.
for (const signal of ['SIGINT', 'SIGHUP', 'SIGTERM', 'SIGUSR1', 'SIGUSR2']) process.on(signal, () => {});
process.on('disconnect', () => process.exit());
