// log(1 + exp(−margin)), of the margin b·aᵀz. The clamp keeps exp within f32's range.
fn slope(margin: f32, row: u32) -> f32 {
  return -1 / (1 + exp(clamp(margin, -80, 80)));
}
