import { fork, type ChildProcess } from 'node:child_process';
import { extname } from 'node:path';
import type { BlockResult } from '../../analysis/experiment/block.js';
import { BeamlockError } from '../../core/errors.js';
import type { Answer, Job, Plan } from './worker.js';

const WORKER = new URL(`./worker${extname(import.meta.url)}`, import.meta.url);

/** A run makes much short-lived garbage, and the other cores are busy with runs of their own. */
const HEAP_FLAGS = ['--min-semi-space-size=64', '--max-semi-space-size=64', '--single-threaded-gc'];

/** Runs the jobs in `size` processes, and gives their results in the order of the jobs. */
export async function* runInPool(
  plan: Plan,
  jobs: readonly Job[],
  size: number,
): AsyncIterable<BlockResult[]> {
  const workers = Array.from({ length: Math.min(size, jobs.length) }, () =>
    fork(WORKER, { serialization: 'advanced', execArgv: [...process.execArgv, ...HEAP_FLAGS] }),
  );
  const turns = workers.map(() => Promise.resolve<Answer | undefined>(undefined));
  const answers: Promise<Answer | undefined>[] = [];
  try {
    for (let next = 0, done = 0; done < jobs.length; done++) {
      // A few jobs ahead keep every worker busy, without piling up results.
      for (; next < Math.min(jobs.length, done + 4 * size); next++) {
        const [lane, job] = [next % workers.length, jobs[next] as Job];
        const answer = Promise.resolve(turns[lane]).then(() =>
          ask(workers[lane] as ChildProcess, { ...plan, ...job }),
        );
        answers.push((turns[lane] = answer));
      }
      const answer = await answers.shift();
      if (!answer)
        throw new BeamlockError(
          'PLUGIN_FAILED',
          'a worker process died; run with --workers 1 to see why',
        );
      if ('code' in answer) throw new BeamlockError(answer.code, answer.message);
      yield answer.results;
    }
  } finally {
    for (const worker of workers) worker.kill();
  }
}

function ask(worker: ChildProcess, job: Job & Plan): Promise<Answer | undefined> {
  return new Promise((resolve) => {
    const died = (): void => resolve(undefined);
    worker.once('exit', died).once('message', (answer: Answer) => {
      worker.off('exit', died);
      resolve(answer);
    });
    worker.send(job, (error) => error && died());
  });
}
