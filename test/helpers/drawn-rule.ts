import { openStream, Purpose } from '../../src/model/random.js';

export const EVERY_CONSTRUCT = `
option turns = 2
option radius = 0.4
start:
  z = z0 + 0.1 * normal(d)
  g = grad(z) + 0.5 * grad(2 * z)
  m = 0
  y = push(1) + spread(id / n) + step
  around = mix(z)
wake:
  fresh = grad(z)
  m = fresh + 0.5 * (m - regrad(around)) + 0.1 * exactGrad(z / 2)
  repeat turns:
    z = mix(z - stepSum * m)
    y = push(y)
  if coin(0.6) or id % 3 == k % 3:
    around = 0.5 * spread(z) + 0.2 * push(compress(g))
    g = 0.5 * grad(around)
  else:
    g *= uniform()
  z += 0.5 * sum(weight() * min(1, radius / (0.01 + norm(newest(z, z0) - z))) * (newest(z, z0) - z))
  send(z)
  z += 0.01 * (recovered(g) + received(y) + sign(normal()) * log(1 + abs(y)) + exp(-dot(m, m)) + around ** 2 / d)
  send(g)
  if not uniform() > 0.7 and outDegree >= 1:
    send(y)
sleep:
  z -= step * grad(z) * (1 + outDegree) / (1 + inDegree) + 0.01 * where(uniform(d) < 0.5, sqrt(abs(z)), 2 ** -y)
`;

/** A rule of random statements. Its values stay bounded and its formulas gentle, so that rounding is not blown up. */
export function drawRule(seed, { neighbours = false } = {}) {
  const random = openStream(seed, Purpose.module, 1);
  const pick = (list) => list[random.below(list.length)];
  const oneOf = (...makers) => pick(makers.filter(Boolean))();
  let [exchanges, temporaries, mayExchange, inBlock] = [0, 0, true, false];

  function exchange(value) {
    return mayExchange && !inBlock && exchanges++ < 8 ? `${pick(['mix', 'push', 'spread'])}(${value})` : value;
  }

  function number(names, depth) {
    if (depth === 0) {
      const given = ['0.3', 'rate', 'id / n', '100 * stepSum', '100 * step', 'outDegree / 4', 'inDegree / d', 'k % 3'];
      if (inBlock) given.push('weight()', 'weight(k)');
      return `(${pick(['floor((id + k % 5) / 2) / 4', ...names.numbers, ...names.numbers, ...given, 'uniform()', 'normal()'])})`;
    }
    const [a, v] = [() => number(names, depth - 1), () => vector(names, depth - 1)];
    return oneOf(
      () => arithmetic(a, a),
      () => `(dot(${v()}, ${v()}) / (4 * d))`,
      () => `(norm(${v()}) / d)`,
      () => exchange(a()),
      !inBlock && (() => `tanh(f(${v()}) / 9)`),
      () => `where(${condition(names)}, ${a()}, ${a()})`,
    );
  }

  function arithmetic(a, b) {
    return oneOf(
      () => `(${a()} ${pick(['+', '-'])} ${b()}) / 2`,
      () => `(${b()} * ${a()} / 3)`,
      () => `(${a()} / (2 + abs(${b()})))`,
      () => `${pick(['min', 'max'])}(${a()}, ${b()})`,
      () => `${pick(['sqrt', 'log'])}(1 + abs(${a()}))`,
      () => `exp(-${a()} ** 2)`,
      () => `${pick(['tanh', 'softplus'])}(${a()})`,
      () => `((1 + abs(${a()})) ** ${pick(['0.5', '-1', '-0.7', '(id % 2 - 1)'])})`,
      () => `(-${a()})`,
    ).replace(/^.*$/, '($&)');
  }

  function vector(names, depth) {
    if (depth === 0) return pick([...names.vectors, ...names.vectors, 'z0', 'uniform(d)', 'normal(d)']);
    const [a, v] = [() => number(names, depth - 1), () => vector(names, depth - 1)];
    return oneOf(
      () => arithmetic(v, pick([a, v])),
      !inBlock && (() => `(${pick(['grad', 'grad', 'regrad', 'exactGrad'])}(${v()}) / 4)`),
      () => `prox(${v()}, abs(${a()}))`,
      () => exchange(v()),
      () => exchange(v()),
      () => `where(uniform(d) < 0.4, ${v()}, ${a()})`,
    );
  }

  /** Exact ties are avoided, but for whole numbers. */
  function condition(names) {
    const simple = () =>
      oneOf(
        !inBlock && (() => `coin(0.5)`),
        () => `(id + k) % 3 ${pick(['==', '!=', '<', '<=', '>', '>='])} 1`,
        () => `${pick(names.numbers)} > 0.3719 + uniform() / 10`,
        () => `sign(normal()) + 1`,
        () => pick(['rate > 1', 'rate < 1']),
      );
    return oneOf(simple, () => `${simple()} ${pick(['and', 'or', 'and not'])} ${simple()}`);
  }

  function gossip(names) {
    const [sent, to] = [`sent${temporaries++}`, pick(names.vectors)];
    const [gap, scale] = [`(newest(${sent}, ${pick([to, '0.2'])}) - ${to})`, pick(['0.1', 'weight()', 'weight(k)'])];
    const reading = oneOf(
      () => `${pick(['recovered', 'received'])}(${sent})`,
      () => `sum(${scale} * ${gap})`,
      () => `sum(${scale} * ${gap} / (1 + norm(${gap})))`,
    );
    const value = oneOf(
      () => vector(names, 0),
      () => number(names, 0),
    );
    const steps = [
      [`${to} = 0.7 * ${to} + 0.1 * ${reading}`],
      oneOf(
        () => [`send(${sent})`],
        () => [`if ${condition(names)}: send(${sent})`],
      ),
    ];
    return [`${sent} = ${value}`, ...(random.below(2) ? steps : steps.reverse()).flat()];
  }

  /** A block that sets the neighbours' own names, and may send to each, and then what the agent makes of those. */
  function eachNeighbour(outer) {
    const [sent, to] = [`sent${temporaries++}`, pick(outer.vectors)];
    const form = mayExchange && exchanges++ < 8 ? pick(['own', 'own', 'common', 'mail']) : 'silent';
    inBlock = true;
    const names = { numbers: ['c', ...outer.numbers], vectors: ['p', ...outer.vectors] };
    const bounded = (make) => `max(-3, min(3, ${make(names, random.below(3))}))`;
    const perhaps = (line) =>
      oneOf(
        () => line,
        () => `if ${condition(names)}: ${line}`,
      );
    const reading = oneOf(
      () => [`if arrived(${sent}): p += 0.3 * (newest(${sent}, p) - p)`],
      () => [perhaps(`c = 0.5 * c + 0.2 * arrived(${sent})`), `p = 0.5 * p + 0.2 * newest(${sent}, ${to})`],
    );
    const sending = [`${sent} = ${bounded(pick([vector, vector, number]))}`, perhaps(`send(${sent})`)];
    const talk = {
      own: random.below(2) ? [...sending, ...reading] : [...reading, ...sending],
      common: reading,
      mail: sending,
    };
    const update = perhaps(`c = 0.5 * c + 0.3 * ${bounded(number)}`);
    const body = [
      perhaps(`p = 0.5 * p + 0.3 * ${bounded(vector)}`),
      ...(talk[form] ?? []),
      pick([update, `repeat 2: c *= 0.9`]),
    ];
    inBlock = false;
    const mail = form === 'mail' ? ` + 0.1 * ${pick(['received', 'recovered'])}(${sent})` : '';
    return [
      ...(form === 'common'
        ? [`${sent} = ${to}`, perhaps(`send(${sent})`).replace(/\b[cp]\b|weight\(k?\)/g, 'a')]
        : []),
      'each neighbour:',
      ...body.map((line) => `  ${line}`),
      `${to} = 0.7 * ${to} + 0.1 * sum(p * weight() + c / n)${mail}`,
    ];
  }

  function block(outer, count, depth) {
    const names = { numbers: [...outer.numbers], vectors: [...outer.vectors] };
    const indented = () => block(names, 1 + random.below(2), depth - 1).map((line) => `  ${line}`);
    const assignment = (kind, make) => () => {
      const value = `max(-3, min(3, ${make(names, random.below(3))}))`;
      if (random.below(4) > 0) return [`${pick(names[kind])} ${pick(['=', '+= 0.1 *', '-= 0.1 *'])} ${value}`];
      names[kind].push(`t${temporaries++}`);
      return [`${names[kind].at(-1)} = ${value}`];
    };
    return Array.from({ length: count }, () =>
      oneOf(
        assignment('numbers', number),
        assignment('vectors', vector),
        assignment('vectors', vector),
        mayExchange && exchanges < 8 && (() => (exchanges++, gossip(names))),
        neighbours && (() => eachNeighbour(names)),
        depth > 0 &&
          (() => [`if ${condition(names)}:`, ...indented(), ...(random.below(2) ? ['else:', ...indented()] : [])]),
        depth > 0 && (() => [`repeat ${pick(['turns', '3', '1', '0'])}:`, ...indented()]),
      ),
    ).flat();
  }

  const state = { numbers: ['a', 'b'], vectors: ['z', 'u', 'v'] };
  const show = 'z = 0.5 * z + 0.1 * (u - v + a + b)';
  const start = [
    'z = z0',
    'u = z0 / 2',
    'v = 0',
    'v += z0 * id / n',
    'a = 0.5',
    'b = id / n',
    ...(neighbours ? ['each neighbour:', '  p = z0 * weight()', '  c = 0.1'] : []),
    ...block(state, random.below(3), 1),
  ];
  const wake = [...block(state, 2 + random.below(4), 2), ...(neighbours ? eachNeighbour(state) : []), show];
  mayExchange = false;
  const sections = { start, wake, ...(random.below(2) && { sleep: [...block(state, 1, 1), show] }) };
  const lines = Object.entries(sections).flatMap(([name, body]) => [`${name}:`, ...body.map((line) => `  ${line}`)]);
  return ['option rate = 0.7', 'option turns = 2', ...lines].join('\n');
}
