import { afterEach, expect, test, vi } from 'vitest';
import { StatusLine } from '../../src/cli/status-line.js';

afterEach(() => void (vi.useRealTimers(), vi.restoreAllMocks()));

test('a log is never silent for ten seconds, however long the run', () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'performance'] });
  const lines = [];
  vi.spyOn(process.stderr, 'write').mockImplementation((text) => lines.push({ text, at: performance.now() }));
  const line = new StatusLine();
  line.showActivity('solving for z*');
  vi.advanceTimersByTime(600_000);
  line.showActivity('simulating rasgp');
  for (let second = 0; second < 3600; second++) {
    line.showProgress({
      trialsDone: second,
      trials: 3600,
      fraction: second / 3600,
      trialsPerSecond: 1,
      secondsLeft: 9,
    });
    vi.advanceTimersByTime(1000);
  }
  vi.advanceTimersByTime(60_000);
  line.close();
  const times = [0, ...lines.map(({ at }) => at), performance.now()];
  expect(Math.max(...times.slice(1).map((at, index) => at - times[index]))).toBeLessThan(10_000);
  expect(lines[0].text).toBe('Still solving for z* (2 s).\n');
  expect(lines.at(-1).text).toMatch(/^99% .* left {2}Still simulating rasgp/);
});

test('tuning tells its share and the time that is left', () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'performance'] });
  const write = vi.spyOn(process.stderr, 'write').mockImplementation(() => true);
  const line = new StatusLine();
  line.showProgress({ phase: 'tuning', trialsDone: 9, trials: 30, fraction: 0.3, trialsPerSecond: 1, secondsLeft: 21 });
  vi.advanceTimersByTime(2500);
  line.close();
  expect(write.mock.calls).toEqual([['Tuning 30%  9 pilot trials  about 21 s left\n']]);
});
