// Only SAGA remembers anything.
fn startMemory() {}
