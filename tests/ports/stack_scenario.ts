export const args = { Bounded: [2] };

export function filled(module) {
  const stack = module.method("Stack");
  stack.method("__lshift__", []).release();
  return stack;
}
