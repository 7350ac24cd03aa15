// Numbers: searching them, writing them, and laying them along an axis.

const PREFIXES = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];
const NO_PREFIX = PREFIXES.indexOf("");
const LEAST_LOG_RATIO = 10; // a narrower span is drawn on a linear axis

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const within = (value, [low, high]) => value >= low && value <= high;

/** The index of the first of some rising values that is at least this; their count if none is. */
function firstFrom(values, wanted) {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (values[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

function nearestIndex(values, wanted) {
  const after = Math.min(firstFrom(values, wanted), values.length - 1);
  const before = Math.max(after - 1, 0);
  return wanted - values[before] < values[after] - wanted ? before : after;
}

/** The indices of the values in a range. */
function indicesIn(values, [low, high]) {
  const found = [];
  for (let i = firstFrom(values, low); i < values.length && values[i] <= high; i++) found.push(i);
  return found;
}

/** The item with the least cost; undefined if no cost is finite. */
function cheapest(items, cost) {
  let best;
  let least = Infinity;
  for (const item of items) {
    const itsCost = cost(item);
    if (itsCost < least) {
      best = item;
      least = itsCost;
    }
  }
  return best;
}

const withMinus = (text) => text.replace(/^-(?=[0.]*$)/, "").replace("-", "−");
const rounded = (value, digits) => withMinus(String(Number(value.toPrecision(digits))));

function withPrefix(value, unit, digits) {
  const size = Math.abs(Number(value.toPrecision(digits)));
  const thousands = size ? Math.floor(Math.log10(size) / 3) : 0;
  const index = clamp(NO_PREFIX + thousands, 0, PREFIXES.length - 1);
  return `${rounded(value / 1000 ** (index - NO_PREFIX), digits)} ${PREFIXES[index]}${unit}`;
}

/** Round values in a range, no more than about `most` of them. */
function linearTicks([low, high], most, multiples = [1, 2, 5, 10]) {
  const least = (high - low) / most;
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * multiples.find((multiple) => multiple * decade >= least);
  const ticks = [];
  for (let n = Math.ceil(low / step); n * step <= high && ticks.length <= most; n++) ticks.push(n * step);
  return ticks;
}

function logTicks(range, most) {
  const first = Math.floor(Math.log10(range[0]));
  const last = Math.ceil(Math.log10(range[1]));
  let ticks;
  for (const marks of [[1, 2, 5], [1, 3], [1]]) {
    ticks = [];
    for (let power = first; power <= last; power++) ticks.push(...marks.map((mark) => mark * 10 ** power));
    ticks = ticks.filter((tick) => within(tick, range));
    if (ticks.length <= most) return ticks;
  }
  const stride = Math.ceil(ticks.length / most);
  return ticks.filter((_, index) => index % stride === 0);
}

/** A range of values, laid between two pixels. */
class Axis {
  constructor(range, pixels, { mayBeLog = false } = {}) {
    this.range = range;
    this.pixels = pixels;
    this.isLog = mayBeLog && range[0] > 0 && range[1] > LEAST_LOG_RATIO * range[0];
  }

  pixel(value) {
    const [low, high] = this.range;
    const [start, end] = this.pixels;
    const share = this.isLog ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
    return start + share * (end - start);
  }

  value(pixel) {
    const [low, high] = this.range;
    const [start, end] = this.pixels;
    const share = (pixel - start) / (end - start);
    return this.isLog ? low * (high / low) ** share : low + share * (high - low);
  }

  ticks(most, multiples) {
    return this.isLog ? logTicks(this.range, most) : linearTicks(this.range, most, multiples);
  }
}
