// Half the square of the residual aᵀz − b.
fn slope(residual: f32, row: u32) -> f32 {
  return residual;
}
