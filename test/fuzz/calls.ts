// How the tests call a generated module.

const reversed = (bytes) => Uint8Array.from(bytes).reverse();
export const OPTIONS = {
  codecs: {
    reversed: { decode: reversed, encode: reversed },
    shifted: {
      decode: (bytes, { step }) => Uint8Array.from(bytes, (byte) => byte - step),
      encode: (bytes, { step }) => Uint8Array.from(bytes, (byte) => byte + step),
    },
  },
  functions: {
    mix: (a, b) => (a * 31 + b) % 65536,
    weigh: (bytes) => bytes.reduce((total, byte, index) => total + byte * (index + 1), 0) % 65536,
  },
  trailing: "ignore",
};

export function outcome(action, ...expectedErrors) {
  try {
    return { value: action() };
  } catch (error) {
    if (error.name !== "FormatError" && !expectedErrors.some((kind) => error instanceof kind))
      throw error;
    return { error };
  }
}
