// Decentralized SGD: z_i = Σ_j W_ij v_j with Metropolis weights, then v_i = z_i − β·ĝ(z_i).
import { sampleGradients } from '../gradient';
import { inLinks, inStart, outDegree, sources } from '../graph';
import { entry, get, mul, mulAdd, put, REAL, shared, sub, VECTOR } from '../lanes';
import { newest, receiveNewest, sentIn } from '../links/newest';
import { estimates, FIRST, gradients, reserve, stride } from '../memory';
import { awakeIn } from '../network';
import { agents, dimension, firstIteration, links } from '../settings';
import { betas, chooseSteps, stepAt } from '../steps';

let ownValues: usize = 0;
/** In the order of `inLinks`. */
let weights: usize = 0;

export function layOutDsgd(): void {
  ownValues = reserve(agents, stride);
  weights = reserve(links, REAL);
}

export function startDsgd(): void {
  memory.copy(ownValues, estimates, agents * stride);
  for (let agent: usize = 0; agent < agents; agent++) {
    for (let j = entry(inStart, agent); j < entry(inStart, agent + 1); j++) {
      const degree = max(outDegree(agent), outDegree(entry(sources, entry(inLinks, j))));
      store<Real>(weights + j * REAL, <Real>1 / <Real>(degree + 1));
    }
  }
}

export function dsgdRound(t: u32): void {
  const awake = awakeIn(t);
  const end = FIRST + dimension * VECTOR;
  receiveNewest(t);
  for (let agent: usize = 0; agent < agents; agent++) {
    for (let c = FIRST; c < end; c += VECTOR) {
      const at = agent * stride + c;
      const own = get(ownValues + at);
      let z = own;
      for (let j = entry(inStart, agent), last = entry(inStart, agent + 1); j < last; j++) {
        z = mulAdd(z, shared(weights + j * REAL), sub(get(newest + entry(inLinks, j) * stride + c), own));
      }
      put(estimates + at, v128.bitselect(z, get(estimates + at), get(awake + agent * VECTOR)));
    }
  }
  sampleGradients(awake);
  chooseSteps(stepAt(firstIteration + t), awake);
  for (let agent: usize = 0; agent < agents; agent++) {
    for (let at = agent * stride + FIRST; at < agent * stride + end; at += VECTOR) {
      const v = sub(get(estimates + at), mul(get(betas + agent * VECTOR), get(gradients + at)));
      put(ownValues + at, v128.bitselect(v, get(ownValues + at), get(awake + agent * VECTOR)));
    }
  }
  memory.copy(sentIn(t), ownValues, agents * stride);
}
