export const int = (bits, signed = false, order = undefined) => ({
  kind: "int",
  bits,
  signed,
  order,
});
