// sfc32, as in src/model/random.ts. A stream is its three words and its counter.

fn nextWord(stream: ptr<function, vec4u>) -> u32 {
  let s = *stream;
  let word = s.x + s.y + s.w;
  *stream = vec4u(s.y ^ (s.y >> 9), s.z + (s.z << 3), ((s.z << 21) | (s.z >> 11)) + word, s.w + 1);
  return word;
}

fn skipWords(start: vec4u, count: u32) -> vec4u {
  var stream = start;
  for (var turn = 0u; turn < count; turn++) { nextWord(&stream); }
  return stream;
}

fn openStream(purpose: u32, agent: u32) -> vec4u {
  return skipWords(vec4u(words[TRIAL_NUMBERS + trial], agent * 8 + purpose, dispatch.seed), WARM_UP_WORDS);
}

// One of a word's two 16-bit draws.
fn drawOf(word: u32, half: u32) -> u32 {
  return ((word >> (16 * half)) & 0xffff) ^ 0x8000;
}

// floor(word·count/2³²), from 16-bit pieces.
fn scaleWord(word: u32, count: u32) -> u32 {
  let low = (word >> 16) * (count & 0xffff) + (((word & 0xffff) * (count & 0xffff)) >> 16);
  let middle = (word & 0xffff) * (count >> 16) + (low & 0xffff);
  return (word >> 16) * (count >> 16) + (low >> 16) + (middle >> 16);
}
