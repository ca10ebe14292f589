// Exact fractions. Whatever the browser shows without ≈ was computed with these.

const LITERAL = /^([+-]?)(?=\.?\d)(\d*)(?:\/(\d+)|(?:\.(\d*))?(?:e([+-]?\d{1,3}))?)$/i;
const SHORT = 12;

function gcd(a, b) {
  while (b) [a, b] = [b, a % b];
  return a < 0n ? -a : a;
}

export class Rational {
  constructor(above, below = 1n) {
    const divisor = gcd(above, below) * (below < 0n ? -1n : 1n);
    [this.above, this.below] = [above / divisor, below / divisor];
  }

  plus(other) {
    return new Rational(this.above * other.below + other.above * this.below, this.below * other.below);
  }

  minus(other) {
    return this.plus(other.negated);
  }

  times(other) {
    return new Rational(this.above * other.above, this.below * other.below);
  }

  over(other) {
    return new Rational(this.above * other.below, this.below * other.above);
  }

  get negated() {
    return new Rational(-this.above, this.below);
  }

  get sign() {
    return Number(this.above > 0n) - Number(this.above < 0n);
  }

  get float() {
    const [above, below] = [Number(this.above), Number(this.below)];
    if (Number.isFinite(above) && Number.isFinite(below)) return above / below;
    const shift = this.below.toString().length - this.above.toString().length + 20;
    const scale = 10n ** BigInt(Math.abs(shift));
    return Number(`${shift > 0 ? (this.above * scale) / this.below : this.above / (this.below * scale)}e${-shift}`);
  }

  // As the server spells it.
  toString() {
    return this.below === 1n ? `${this.above}` : `${this.above}/${this.below}`;
  }

  // With a decimal point if that is exact, and otherwise as a fraction.
  toDecimal() {
    const places = Array.from({ length: 21 }, (_, count) => count).find((count) => 10n ** BigInt(count) % this.below === 0n);
    if (!places) return this.toString();
    const digits = `${(BigInt(this.sign) * this.above * 10n ** BigInt(places)) / this.below}`.padStart(places + 1, "0");
    return `${this.sign < 0 ? "-" : ""}${digits.slice(0, -places)}.${digits.slice(-places)}`;
  }
}

export const ZERO = new Rational(0n);

// The integer, decimal or fraction that a text spells, or null.
export function rational(text) {
  const [all, sign, whole, below, decimals = "", exponent = "0"] = LITERAL.exec(`${text}`.replaceAll("−", "-").replace(/\s/g, "")) ?? [];
  if (!all || (below && !BigInt(below))) return null;
  const above = BigInt(sign.replace("+", "") + whole + decimals);
  const shift = BigInt(exponent) - BigInt(decimals.length);
  if (below) return new Rational(above, BigInt(below));
  return shift < 0n ? new Rational(above, 10n ** -shift) : new Rational(above * 10n ** shift);
}

export const rationals = (texts) => texts.map(rational);
export const floats = (numbers) => numbers.map((number) => number.float);
export const dot = (first, second) => first.reduce((sum, entry, index) => sum.plus(entry.times(second[index])), ZERO);
// An affine function lists its slopes, and then its constant.
export const valueOf = (affine, point) => dot(point, affine).plus(affine.at(-1));

// The multiple of an exact step that is nearest to a float.
export const rounded = (float, step) => step.times(new Rational(BigInt(Math.round(float / step.float))));

// The least of 1, 2 and 5 times a power of ten that is at least `least`.
export function roundStep(least) {
  const power = Math.floor(Math.log10(least));
  return rational(`${[1, 2, 5, 10].find((factor) => factor * 10 ** power >= least * (1 - 1e-9))}e${power}`);
}

export const pretty = (text) => `${text}`.replaceAll("-", "−");
// Tenths read better as decimals, and halves and thirds as fractions.
export const spelled = (number) => pretty(number.below % 5n ? number : number.toDecimal());
const approximately = (float) => pretty(Number(float.toPrecision(4)));

// As in "c·y = 3/4" or "v = (1, 2)". What is not exact, or too long to read, is rounded and marked.
export function equation(name, numbers, isExact = true, longest = SHORT) {
  const texts = numbers.map(spelled);
  const isWhole = isExact && texts.every((text) => text.length <= longest);
  const listed = (isWhole ? texts : floats(numbers).map(approximately)).join(", ");
  return `${name} ${isWhole ? "=" : "≈"} ${numbers.length > 1 ? `(${listed})` : listed}`;
}

// As `leading` in geometry/drawing/captions.py: a short fraction, or else the decimal.
export function leading(number, isExact) {
  const isShort = number.below === 1n || (number.below < 100n && BigInt(number.sign) * number.above < 100n);
  if (isExact && (isShort || 10n ** 6n % number.below === 0n)) return `= ${pretty(isShort ? number : number.toDecimal())}`;
  return `≈ ${pretty(Number(number.float.toPrecision(6)))}`;
}
