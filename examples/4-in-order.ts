// None of these loops is marked. Hover over each `for` to see why.

const samples = Float64Array.from({ length: 1000 }, (_, i) => Math.sin(i));

// Each element needs the one before.
for (let i = 1; i < samples.length; i++) samples[i] += samples[i - 1];

// The generator's state is carried from call to call.
let seed = 1;
const random = (): number => (seed = (seed * 16807) % 2147483647) / 2147483647;
for (let i = 0; i < samples.length; i++) samples[i] += random();

// This one could run in parallel, but there is too little work in it to pay for the trip.
for (let i = 0; i < samples.length; i++) samples[i] *= 2;

// What is printed must come out in order.
for (const sample of samples.slice(0, 3)) console.log(sample.toFixed(4));
