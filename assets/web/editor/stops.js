// The values that a parameter's slider offers. Each is a short decimal, or the value that was typed.

const STEPS = 30;
const LITERAL = /^([-+−]?)\s*(\d+\.?\d*|\.\d+)(?:\s*\/\s*(\d+)|%)?$/;

// The value of a number that is written out, such as -3, 0.25 or 1/3. That of 30% is 30. Anything else gives null.
export function literal(text) {
  const [, sign, numerator, denominator = 1] = (text.length < 20 && LITERAL.exec(text)) || [];
  const value = (/[-−]/.test(sign) ? -numerator : Number(numerator)) / denominator;
  return Number.isFinite(value) ? value : null;
}

// Those of a weight or a probability, from 0 to 1.
export function stopsOfShare(text) {
  const percents = [0, 1, 2, ...Array.from({ length: 19 }, (_, index) => 5 * index + 5), 98, 99, 100];
  const texts = percents.map((percent) => (text.endsWith("%") ? `${percent}%` : `${percent / 100}`));
  const stops = new Map([...texts, text].map((each) => [literal(each), each]));
  return [...stops].map(([value, text]) => ({ text, value })).sort((first, second) => first.value - second.value);
}

// Round numbers from 0 to about three times the value, or on both sides of 0, as { text, value }.
// A count, such as a number of stages, gets whole numbers from 1.
export function stopsAround(text, isCount) {
  const value = literal(text);
  const power = value ? Math.floor(Math.log10(Math.abs(value)) + 1e-9) - 1 : -1;
  const unit = value ? [5, 2, 1].find((factor) => factor * 10 ** (power + 1) <= Math.abs(value) * (1 + 1e-9)) : 2;
  const isWhole = isCount && power < 0;
  const step = (isWhole ? 1 : unit * 10 ** power) * (value < 0 ? -1 : 1);
  const first = isCount ? 1 : value ? 0 : -STEPS / 2;
  const last = isWhole ? Math.max(3 * Math.abs(value), 10) : first + STEPS;
  const decimals = isWhole ? 0 : Math.max(-power, 0);
  const stops = new Map();
  for (let count = first; count <= last; count++) {
    const digits = (count * step + 0).toFixed(decimals).replace(/(\.\d*?)0+$/, "$1").replace(/\.$/, "");
    stops.set(Number(digits), text.endsWith("%") ? `${digits}%` : digits);
  }
  stops.set(value, text);
  return [...stops].map(([value, text]) => ({ text, value })).sort((first, second) => first.value - second.value);
}
