// The arguments that `slotlab check extensions/shapes.ts` needs.
export const args = { Circle: [1.5], Rectangle: [2, 3] };
