// The operators of src/rules/operators.ts. The compiler must not move a difference into the sum around it.

fn holds(a: vec4f) -> vec4<bool> { return a != vec4f(); }
fn oneWhere(condition: vec4<bool>) -> vec4f { return select(vec4f(), vec4f(1), condition); }

fn addOf(a: vec4f, b: vec4f) -> vec4f { return a + b; }
fn subtractOf(a: vec4f, b: vec4f) -> vec4f { return opaque(a - b); }
fn multiplyOf(a: vec4f, b: vec4f) -> vec4f { return a * b; }
fn divideOf(a: vec4f, b: vec4f) -> vec4f { return a / b; }
fn negateOf(a: vec4f) -> vec4f { return -a; }
fn lessOf(a: vec4f, b: vec4f) -> vec4f { return oneWhere(a < b); }
fn atMostOf(a: vec4f, b: vec4f) -> vec4f { return oneWhere(a <= b); }
fn equalOf(a: vec4f, b: vec4f) -> vec4f { return oneWhere(a == b); }
fn andOf(a: vec4f, b: vec4f) -> vec4f { return oneWhere(holds(a) & holds(b)); }
fn orOf(a: vec4f, b: vec4f) -> vec4f { return oneWhere(holds(a) | holds(b)); }
fn notOf(a: vec4f) -> vec4f { return oneWhere(!holds(a)); }
fn absOf(a: vec4f) -> vec4f { return abs(a); }
fn sqrtOf(a: vec4f) -> vec4f { return sqrt(a); }
fn expOf(a: vec4f) -> vec4f { return exp(a); }
fn signOf(a: vec4f) -> vec4f { return oneWhere(a > vec4f()) - oneWhere(a < vec4f()); }
fn minOf(a: vec4f, b: vec4f) -> vec4f { return select(a, b, b < a); }
fn maxOf(a: vec4f, b: vec4f) -> vec4f { return select(a, b, a < b); }
fn whereOf(condition: vec4f, a: vec4f, b: vec4f) -> vec4f { return select(b, a, holds(condition)); }

fn logOf(a: vec4f) -> vec4f {
  let exact = vec4f(logarithm(a.x), logarithm(a.y), logarithm(a.z), logarithm(a.w));
  return select(log(a), exact, (a >= vec4f(0x1p-126)) & (a <= vec4f(0x1p127)));
}

// A quotient may be off by a few units in its last place, and so its floor by one.
fn remainderOf(a: vec4f, b: vec4f) -> vec4f {
  let rest = opaque(a - b * floor(a / b));
  let along = rest * signOf(b);
  return rest + b * (oneWhere(along < vec4f()) - oneWhere(along >= abs(b)));
}

fn powerOf(base: vec4f, exponent: vec4f) -> vec4f {
  let isWhole = (exponent == floor(exponent)) & (abs(exponent) < vec4f(0x1p31));
  var product = vec4f(1);
  var square = base;
  for (var rest = select(vec4u(), vec4u(abs(exponent)), isWhole); any(rest != vec4u()); rest >>= vec4u(1)) {
    product = select(product, product * square, (rest & vec4u(1)) != vec4u());
    square *= square;
  }
  let general = select(exp(exponent * logOf(base)), vec4f(), (base == vec4f()) & (exponent > vec4f()));
  return select(general, select(product, 1 / product, exponent < vec4f()), isWhole);
}
