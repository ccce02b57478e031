// What a scheduler can break: barriers, shared memory, inline assembly, bundles, calls, divergent
// branches, wide integers, packed halves and matrix instructions.

#pragma OPENCL EXTENSION cl_khr_fp16 : enable
#define UNROLL _Pragma("unroll")
#define KERNEL kernel __attribute__((reqd_work_group_size(256, 1, 1))) void
#define LANE __builtin_amdgcn_workitem_id_x()

KERNEL barriers(global float4* data) {
  local float4 tile[256];
  float4 own = data[LANE];
  UNROLL for (int distance = 1; distance < 8; distance *= 2) {
    tile[LANE] = own;
    __builtin_amdgcn_fence(__ATOMIC_RELEASE, "workgroup");
    __builtin_amdgcn_s_barrier();
    __builtin_amdgcn_fence(__ATOMIC_ACQUIRE, "workgroup");
    own = own * tile[LANE ^ distance].wzyx + data[LANE + 256 * distance];
    __builtin_amdgcn_s_barrier();
  }
  data[LANE] = own;
}

KERNEL assembly(global uint4* data) {
  uint4 a = data[LANE], b = data[LANE + 256];
  uint sum;
  __asm__("v_xor_b32 %0, %1, %2\n v_and_b32 %0, %0, %1" : "=&v"(sum) : "v"(a.x), "v"(b.y));
  __asm__("v_or_b32 %0, %0, %1" : "+v"(a.z) : "v"(sum));
  __asm__ volatile("s_nop 0" : "+v"(b) : : "v7", "memory");
  data[LANE] = a * b.wzyx + sum;
}

// LLVM bundles a global wave sync with the wait that must follow it.
KERNEL bundles(global uint4* data, uint resource) {
  const uint4 a = data[LANE], b = data[LANE + 256];
  __builtin_amdgcn_ds_gws_init(a.x + b.y, resource);
  const uint4 product = a * b.yzwx;
  __builtin_amdgcn_ds_gws_barrier(product.w, resource);
  data[LANE] = product + a.wzyx;
}

__attribute__((noinline)) static ulong mix(ulong a, ulong b) { return (a ^ b >> 7) * (b | 1); }

KERNEL calls_and_branches(global ulong2* data, global half4* halves) {
  ulong2 state = data[LANE];
  for (uint round = 0; round < (state.x & 7); ++round) {
    state = state.y % 3 == 0 ? state.yx * state + 5 : (ulong2)(mix(state.x, state.y), state.x);
  }
  halves[LANE] = halves[LANE + 256].wxyz * halves[LANE + 512] + (half)(uint)state.y;
  data[LANE] = state;
}

KERNEL directives(global const float4* restrict in, global float4* restrict out) {
  const float4 a = in[LANE], b = in[LANE + 256];
  __builtin_amdgcn_sched_group_barrier(0x20, 2, 0);
  __builtin_amdgcn_sched_group_barrier(0x2, 8, 0);
  out[LANE] = a * b + a.wzyx * b.yxwz;
}

#ifdef __gfx90a__
KERNEL matrices(global float16* data, global const float4* factors) {
  float16 left = data[LANE], right = data[LANE + 256];
  const float4 f = factors[LANE];
  left = __builtin_amdgcn_mfma_f32_16x16x1f32(f.x, f.y, left, 0, 0, 0);
  right = __builtin_amdgcn_mfma_f32_16x16x1f32(f.z, f.w, right, 0, 0, 0);
  __asm__("" : "+a"(right));
  data[LANE] = left * right.sfedcba9876543210;
}
#endif
