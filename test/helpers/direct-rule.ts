// Runs a rule straight from its syntax tree, by the manual's words. It shares nothing with the compiler past the parser.
import { Matrix } from 'ml-matrix';
import { stepAt } from '../../src/model/algorithms/step.js';
import { NetworkDraws } from '../../src/model/network/draws.js';
import { startOf } from '../../src/model/start.js';
import { parseRule } from '../../src/rules/parse.js';
import { metropolis } from './matrix-forms.js';

const SCALAR = {
  '+': (a, b) => a + b,
  '-': (a, b) => (b === undefined ? -a : a - b),
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => ((a % b) + b) % b,
  '**': Math.pow,
  '<': (a, b) => +(a < b),
  '<=': (a, b) => +(a <= b),
  '>': (a, b) => +(a > b),
  '>=': (a, b) => +(a >= b),
  '==': (a, b) => +(a === b),
  '!=': (a, b) => +(a !== b),
  and: (a, b) => +Boolean(a && b),
  or: (a, b) => +Boolean(a || b),
  not: (a) => +!a,
  where: (test, a, b) => (test ? a : b),
  softplus: (a) => Math.log(1 + Math.exp(a)),
  ...Object.fromEntries('abs sqrt exp log tanh floor sign min max'.split(' ').map((name) => [name, Math[name]])),
};

/** A value is a list of one number or of d. */
const zip = (operation, ...values) =>
  Array.from({ length: Math.max(...values.map(({ length }) => length)) }, (_, c) =>
    operation(...values.map((value) => value[c % value.length])),
  );
const plus = (a, b, factor = 1) => zip((x, y) => x + factor * y, a, b);
const total = (values) => values.reduce((a, b) => a + b, 0);

/** Yields the agents' z after each round of trial 0. The problem is dense and logistic, and gradients are exact. */
export function* runDirectly(simulation) {
  const { graph, network, problem, algorithm, firstIteration } = simulation;
  const { options, sections } = parseRule(algorithm.equations);
  const agents = Array.from({ length: graph.agents }, (_, id) => ({ to: id }));
  const links = agents.flatMap(({ to: from }) =>
    Array.from(graph.targets.subarray(graph.outStart[from], graph.outStart[from + 1]), (to) => ({ from, to })),
  );
  const into = (id) => links.filter(({ to }) => to === id);
  const draws = new NetworkDraws(graph, network, simulation.seed, 0);
  const weightsOf = (present) => {
    const hears = Matrix.zeros(agents.length, agents.length);
    for (const { from, to } of present) hears.set(to, from, 1);
    return hears;
  };
  const isTwoWay = weightsOf(links).isSymmetric();
  const whole = metropolis(weightsOf(links), isTwoWay);
  const slept = agents.map(() => 0);
  let [k, W, existing, fates] = [firstIteration, whole, links, links.map(() => 1)];
  let section = 'start';
  const step = () => stepAt(algorithm.step, k);
  const outDegree = (id) => existing.filter(({ from }) => from === id).length;

  function objective(id, z) {
    const { data, weight, regularizer } = problem;
    let [value, gradient] = [(regularizer.ridge * total(z.map((x) => x * x))) / 2, z.map((x) => regularizer.ridge * x)];
    [value, gradient] = [value / agents.length, gradient.map((x) => x / agents.length)];
    for (let row = data.rowStart[id]; row < data.rowStart[id + 1]; row++) {
      const a = [...data.features.subarray(row * data.featureCount, (row + 1) * data.featureCount), 1];
      const margin = data.targets[row] * total(z.map((x, c) => x * a[c]));
      value += weight * Math.log(1 + Math.exp(-margin));
      gradient = plus(gradient, a.slice(0, z.length), (-weight * data.targets[row]) / (1 + Math.exp(margin)));
    }
    return { value, gradient };
  }

  const boxes = new Map();
  /** What has come on each link for one `send`, or for one `mix`, `push` or `spread`. */
  function boxOf(key) {
    const name = typeof key === 'string' ? `${section} ${key}` : key;
    const empty = () => ({ flying: [], received: [0], recovered: [0], newest: null, isNew: false });
    if (!boxes.has(name)) boxes.set(name, { round: NaN, turn: 0, on: new Map(links.map((link) => [link, empty()])) });
    return boxes.get(name);
  }

  /** `valueOn` gives what goes out on a link, if anything does. */
  function post(key, valueOn) {
    const box = boxOf(key);
    [box.turn, box.round] = [box.round === k ? box.turn + 1 : 0, k];
    links.forEach((link, at) => {
      const [own, value] = [box.on.get(link), valueOn(link)];
      if (value && fates[at] >= 0)
        own.flying.push({ value, due: fates[at] ? `${k + fates[at] - 1} ${box.turn}` : 'lost' });
      own.flying.forEach((message, place) => {
        if (message.due !== `${k} ${box.turn}`) return;
        own.received = plus(own.received, message.value);
        if (!message.isOvertaken) Object.assign(own, { newest: message.value, isNew: true });
        for (const older of own.flying.slice(0, place + 1).filter(({ isOvertaken }) => !isOvertaken)) {
          own.recovered = plus(own.recovered, older.value);
          older.isOvertaken = true;
        }
      });
    });
  }

  function take(key, kind, id, takes) {
    const mail = into(id).map((link) => boxOf(key).on.get(link));
    const sum = mail.reduce((all, own) => plus(all, own[kind]), [0]);
    if (takes) for (const own of mail) own[kind] = [0];
    return sum;
  }

  const variables = new Map();
  function lookUp(name, place) {
    const id = place.to;
    const values = variables.get(name);
    if (values) return values.get(place) ?? values.get(agents[id]) ?? [NaN];
    if (name === 'z0') return Array.from(startOf(simulation, id, 0));
    const stepSum = section === 'start' ? 0 : slept[id] + step();
    const given = { k, id, stepSum, step: step(), n: agents.length, d: problem.dimension };
    return [options.get(name)?.value ?? { ...given, inDegree: into(id).length, outDegree: outDegree(id) }[name]];
  }

  /** The formula's value at each of the places, which are the agents or the links. Those in `active` take the step. */
  function evaluate(formula, places, active) {
    const { kind, name, args } = formula;
    if (kind !== 'operation' && kind !== 'call')
      return places.map((place) => (kind === 'number' ? [formula.value] : lookUp(name, place)));
    if (name === 'weight') return places.map(({ from, to }) => [(args.length ? W : whole).get(to, from)]);
    if (name === 'received' || name === 'recovered')
      return places.map((place) => take(args[0].name, name, place.to, active.has(place)));
    if (name === 'arrived')
      return places.map((link) => {
        const own = boxOf(args[0].name).on.get(link);
        const answer = [+own.isNew];
        own.isNew &&= !active.has(link);
        return answer;
      });
    if (name === 'newest')
      return evaluate(args[1], places, active).map((unheard, at) =>
        zip((value) => value, boxOf(args[0].name).on.get(places[at]).newest ?? unheard, unheard),
      );
    if (name === 'sum') {
      const terms = evaluate(args[0], links, new Set(links.filter(({ to }) => active.has(agents[to]))));
      return places.map(({ to }) => into(to).reduce((sum, link) => plus(sum, terms[links.indexOf(link)]), [0]));
    }
    const values = args.map((arg) => evaluate(arg, places, active));
    const [v] = values;
    const sending =
      (factor) =>
      ({ from, to }) =>
        active.has(agents[from]) && plus([0], v[from], factor(from, to));
    if (name === 'mix')
      post(
        formula,
        sending(() => 1),
      );
    if (name === 'spread')
      post(
        formula,
        sending((from, to) => W.get(to, from)),
      );
    if (name === 'push')
      post(
        formula,
        sending((from) => 1 / (outDegree(from) + 1)),
      );
    return places.map((place, at) => {
      const [id, own] = [place.to, values.map((value) => value[at])];
      const [a, b] = own;
      switch (name) {
        case 'mix':
          return into(id).reduce(
            (sum, link) => plus(sum, boxOf(formula).on.get(link).newest ?? a, W.get(id, link.from)),
            plus([0], a, W.get(id, id)),
          );
        case 'spread':
          return plus(take(formula, 'received', id, active.has(place)), a, W.get(id, id));
        case 'push':
          return plus(take(formula, 'recovered', id, active.has(place)), a, 1 / (outDegree(id) + 1));
        case 'dot':
          return [total(zip(SCALAR['*'], a, b))];
        case 'norm':
          return [Math.hypot(...a)];
        case 'f':
          return [objective(id, a).value];
        case 'grad':
        case 'regrad':
        case 'exactGrad':
          return objective(id, a).gradient;
        case 'prox':
          return zip((x, t) => Math.sign(x) * Math.max(Math.abs(x) - t * (problem.regularizer.l1 ?? 0), 0), a, b);
        default:
          return zip(SCALAR[name], ...own);
      }
    });
  }

  function run(body, places, active) {
    for (const statement of body) {
      const { kind, name } = statement;
      if (kind === 'assign') {
        const values = evaluate(statement.value, places, active);
        if (!variables.has(name)) variables.set(name, new Map());
        places.forEach((place, at) => active.has(place) && variables.get(name).set(place, values[at]));
      } else if (kind === 'send') {
        const senderOf = ({ from, to }) =>
          places === agents ? agents[from] : into(from).find((link) => link.from === to);
        post(name, (link) => active.has(senderOf(link)) && lookUp(name, senderOf(link)));
      } else if (kind === 'if') {
        const tests = evaluate(statement.condition, places, active);
        const where = (wanted) =>
          new Set(places.filter((place, at) => active.has(place) && (tests[at][0] !== 0) === wanted));
        run(statement.body, places, where(true));
        run(statement.otherwise, places, where(false));
      } else if (kind === 'repeat') {
        const [[times]] = evaluate(statement.times, agents, active);
        for (let turn = 0; turn < times; turn++) run(statement.body, places, active);
      } else run(statement.body, links, new Set(links.filter(({ to }) => active.has(agents[to]))));
    }
  }

  run(sections.start.body, agents, new Set(agents));
  for (; ; k++) {
    draws.advance();
    [existing, fates] = [links.filter((_, at) => draws.exists[at]), draws.fate];
    W = metropolis(weightsOf(existing), isTwoWay);
    for (section of ['wake', 'sleep']) {
      const active = agents.filter(({ to }) => Boolean(draws.awake[to]) === (section === 'wake'));
      run(sections[section]?.body ?? [], agents, new Set(active));
    }
    agents.forEach((_, id) => (slept[id] = draws.awake[id] ? 0 : slept[id] + step()));
    yield agents.map((agent) => lookUp('z', agent));
  }
}
