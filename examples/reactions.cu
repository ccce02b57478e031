// A made-up chemistry, written as code generators write it: first every reaction's rate, then each
// species' sum. All the rates at once are more than a thread's 255 registers hold.
//
//     nvcc -arch=sm_80 -Xptxas -v -c examples/reactions.cu
//     minreg nvcc -arch=sm_80 -Xptxas -v -c examples/reactions.cu

constexpr int species = 16;
constexpr int reactions = 200;
constexpr int cells = 1 << 16;

__device__ constexpr int reactant(int r) { return r % species; }
__device__ constexpr int partner(int r) { return (r + 1 + r / species) % species; }
__device__ constexpr int product(int r) { return (7 * r + 5) % species; }

extern "C" __global__ void react(const double* __restrict__ amounts, double* __restrict__ changes) {
  const int cell = blockIdx.x * blockDim.x + threadIdx.x;
  double amount[species];
#pragma unroll
  for (int s = 0; s < species; ++s) amount[s] = amounts[cell + s * cells];

  double rate[reactions];
#pragma unroll
  for (int r = 0; r < reactions; ++r) {
    const double forward = (1 + 0.01 * r) * amount[reactant(r)] * amount[partner(r)];
    rate[r] = forward - (2 + 0.03 * r) * amount[product(r)];
  }

#pragma unroll
  for (int s = 0; s < species; ++s) {
    double change = 0;
#pragma unroll
    for (int r = 0; r < reactions; ++r) {
      if (s == product(r)) change += rate[r];
      if (s == reactant(r) || s == partner(r)) change -= rate[r];
    }
    changes[cell + s * cells] = change;
  }
}
