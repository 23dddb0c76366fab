// The thread that watched.ts starts.
import type { Note } from '../support/notes.js';
import { emit, serve } from '../support/supervised.js';
import { planFromFolder } from './prepare.js';
import type { Progress } from './progress.js';
import { runExperiment } from './run.js';
import type { Task, TaskEvent } from './watched.js';

const onNote = (note: Note): void => emit<TaskEvent>({ note });
const onProgress = (progress: Progress): void => emit<TaskEvent>({ progress });

serve(({ kind, experiment, options }: Task) =>
  kind === 'run'
    ? runExperiment(experiment, { ...options, onNote, onProgress })
    : planFromFolder(experiment, { ...options, onNote }),
);
