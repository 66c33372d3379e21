// Each row of the picture is independent of the others, so the rows can run on all cores.
// Put the cursor on the marked loop and press Ctrl+. to rewrite it, or click Compare above it.

const WIDTH = 900;
const HEIGHT = 600;
const MOST_STEPS = 600;

function stepsToEscape(real: number, imaginary: number): number {
  let x = 0;
  let y = 0;
  let steps = 0;
  while (x * x + y * y <= 4 && steps < MOST_STEPS) {
    const next = x * x - y * y + real;
    y = 2 * x * y + imaginary;
    x = next;
    steps++;
  }
  return steps;
}

function render(width: number, height: number): Uint16Array {
  const pixels = new Uint16Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      pixels[row * width + column] = stepsToEscape((3 * column) / width - 2, (2 * row) / height - 1);
    }
  }
  return pixels;
}

const inside = render(WIDTH, HEIGHT).filter((steps) => steps === MOST_STEPS).length;
console.log(`The set covers about ${((6 * inside) / (WIDTH * HEIGHT)).toFixed(3)} square units.`);
