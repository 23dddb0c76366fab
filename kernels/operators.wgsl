// What the operators of src/rules/operators.ts are built from.

fn holds(a: vec4f) -> vec4<bool> { return a != vec4f(); }
fn oneWhere(condition: vec4<bool>) -> vec4f { return select(vec4f(), vec4f(1), condition); }

// A compiler may assume that there is no NaN, so it is told by its bits.
fn keepNan(value: vec4f, a: vec4f) -> vec4f {
  return select(value, a, (bitcast<vec4u>(a) & vec4u(0x7fffffff)) > vec4u(0x7f800000));
}

fn logarithms(a: vec4f) -> vec4f {
  let exact = vec4f(logarithm(a.x), logarithm(a.y), logarithm(a.z), logarithm(a.w));
  return select(log(a), exact, (a >= vec4f(0x1p-126)) & (a <= vec4f(0x1p127)));
}

// For a from 0 to 1, as 2·atanh(a/(2 + a)).
fn log1p(a: vec4f) -> vec4f {
  let t = a / (2 + a);
  let s = t * t;
  return 2 * t * (1 + s * (1.0 / 3 + s * (1.0 / 5 + s * (1.0 / 7 + s * (1.0 / 9 + s * (1.0 / 11 + s / 13))))));
}

fn expm1(a: vec4f) -> vec4f {
  let series = a * (1 + a / 2 * (1 + a / 3 * (1 + a / 4 * (1 + a / 5 * (1 + a / 6 * (1 + a / 7 * (1 + a / 8)))))));
  return select(exp(a) - 1, series, abs(a) < vec4f(0.5));
}

fn raised(base: vec4f, exponent: vec4f) -> vec4f {
  let isWhole = (exponent == floor(exponent)) & (abs(exponent) < vec4f(0x1p31));
  var product = vec4f(1);
  var square = base;
  for (var rest = select(vec4u(), vec4u(abs(exponent)), isWhole); any(rest != vec4u()); rest >>= vec4u(1)) {
    product = select(product, product * square, (rest & vec4u(1)) != vec4u());
    square *= square;
  }
  let general = select(exp(exponent * logarithms(base)), vec4f(), (base == vec4f()) & (exponent > vec4f()));
  return select(general, select(product, 1 / product, exponent < vec4f()), isWhole);
}
