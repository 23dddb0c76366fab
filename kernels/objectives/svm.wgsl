// The smoothed hinge, of the margin b·aᵀz.
fn slope(margin: f32, row: u32) -> f32 {
  return clamp(margin - 1, -1, 0);
}
