// A loss that the user wrote, of the score aᵀz.
fn slope(score: f32, row: u32) -> f32 {
  return writtenSlope(vec4f(score), targetOf(row)).x;
}
