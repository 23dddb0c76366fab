/** Ends a choice among kinds: the type checker refuses the call while a kind is left over. */
export function unknownKind(kind: never): never {
  throw new Error(`No code handles ${JSON.stringify(kind)}`);
}
