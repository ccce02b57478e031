// Each thread combines two vectors of 72 doubles. All their entries are read and weighted first, as
// a code generator would list them, which is more than a thread's 255 registers hold.
//
//     nvcc -arch=sm_80 -Xptxas -v -c examples/moments.cu
//     minreg nvcc -arch=sm_80 -Xptxas -v -c examples/moments.cu

constexpr int length = 72;
constexpr int stride = 1 << 16;

extern "C" __global__ void moments(const double* __restrict__ in, double* __restrict__ out) {
  const int thread = blockIdx.x * blockDim.x + threadIdx.x;
  double u[length];
  double v[length];
#pragma unroll
  for (int i = 0; i < length; ++i) {
    u[i] = in[thread + i * stride] * (i + 1.5);
    v[i] = in[thread + (length + i) * stride] * (i + 2.5);
  }
#pragma unroll
  for (int lag = 0; lag < 6; ++lag) {
    double sum = 0;
#pragma unroll
    for (int i = 0; i + lag < length; ++i) sum += u[i] * v[i + lag] - v[i] * u[i + lag] * 0.5;
    out[thread + lag * stride] = sum;
  }
}
