import { execFileSync } from 'node:child_process';

/** The tests run what is built, so each run of vitest first builds whatever has changed. */
export default function setup(project) {
  const build = () => void execFileSync(process.execPath, ['scripts/ready.js'], { stdio: 'inherit' });
  build();
  project.onTestsRerun(build);
}
