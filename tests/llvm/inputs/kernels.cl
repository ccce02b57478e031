// Kernels whose pressure depends much on their order, and a few whose pressure does not.

#define UNROLL _Pragma("unroll")
#define KERNEL kernel __attribute__((reqd_work_group_size(64, 1, 1))) void
#define LANE __builtin_amdgcn_workitem_id_x()

// Rows of bytes, widened: unpacking them all first holds far more than the sums need.
static void blur_rows(global const uchar16* restrict rows, global uchar16* restrict out, int pitch) {
  float16 line[4];
  UNROLL for (int row = 0; row < 4; ++row) {
    const float16 wide = __builtin_convertvector(rows[LANE + row * pitch], float16);
    line[row] = wide.s00123456789abcde + 2.0f * wide + wide.s123456789abcdeff;
  }
  UNROLL for (int row = 0; row < 2; ++row) {
    const float16 sum = line[row] + 2.0f * line[row + 1] + line[row + 2];
    out[LANE + row * pitch] = __builtin_convertvector(sum * 0.0625f, uchar16);
  }
}

KERNEL blur(global const uchar16* restrict rows, global uchar16* restrict out, int pitch) {
  blur_rows(rows, out, pitch);
}

__attribute__((amdgpu_num_vgpr(48)))
KERNEL cramped_blur(global const uchar16* restrict rows, global uchar16* restrict out, int pitch) {
  blur_rows(rows, out, pitch);
}

// Parallel chains that one shared value ties together at each level.
KERNEL tied_chains(global const float4* restrict in, global float4* restrict out) {
  float4 shared[24];
  UNROLL for (int level = 0; level < 24; ++level) shared[level] = in[64 * level + LANE];
  UNROLL for (int chain = 0; chain < 3; ++chain) {
    float4 sum = (float4)(chain + 2);
    UNROLL for (int level = 0; level < 24; ++level) sum = sum * shared[level] + shared[level].yzwx;
    out[64 * chain + LANE] = sum;
  }
}

// Every accumulator is live around the loop, whatever the order.
KERNEL accumulators(global const float4* restrict in, global float4* restrict out, int count) {
  float4 sums[17] = {0};
  for (int round = 0; round < count; ++round) {
    const float4 next = in[64 * round + LANE];
    UNROLL for (int sum = 0; sum < 17; ++sum) sums[sum] = sums[sum] * next + (float)(sum + 1);
  }
  UNROLL for (int sum = 0; sum < 17; ++sum) out[64 * sum + LANE] = sums[sum];
}

KERNEL light(global const float* restrict in, global float* restrict out) {
  out[LANE] = in[LANE] * in[LANE + 64] + in[LANE + 128];
}
